package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// What a market needs of a broker that somebody else has configured.
const (
	// leastPayload holds a checkpoint, which is never split. Bodies of any size are split to fit.
	leastPayload = 128 << 10
	// fullPayload holds the largest submission.
	fullPayload = 1 << 20
	// leastConsumers is for one stream: WORK has one for each stage, and LOG one for each reader.
	leastConsumers = 16
)

// Inspect holds the broker's limits against what the market needs. The error names
// each that rules the market out, and the warnings those that it can live with.
func (m *Market) Inspect(ctx context.Context, replicas int) (warnings []string, err error) {
	account, err := m.js.AccountInfo(ctx)
	if err != nil {
		return nil, m.explainNoJetStream(err)
	}
	lacking, err := m.lackingStreams(ctx)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(lacking, m.Name(Log)) {
		if replicas, err = m.replicas(ctx); err != nil {
			return nil, err
		}
	}
	replicas = max(1, replicas)
	tier := account.Tier
	if len(account.Tiers) > 0 { // the account has limits for each number of replicas
		tier = account.Tiers[fmt.Sprint("R", replicas)]
	}

	var faults []error
	refuse := func(format string, args ...any) {
		faults = append(faults, &layoutError{fmt.Sprintf(format, args...)})
	}
	switch payload := m.Conn.MaxPayload(); {
	case payload < leastPayload:
		refuse("the broker's max_payload is %d bytes, and Gridclear needs %d: set it to 1MB", payload, leastPayload)
	case payload < fullPayload:
		warnings = append(warnings, fmt.Sprintf("the broker's max_payload is %d bytes, so no submission can be larger: set it to 1MB", payload))
	}
	limits := tier.Limits
	if limits.MaxStreams > 0 && len(lacking) > 0 && tier.Streams+len(lacking) > limits.MaxStreams {
		refuse("the account's max_streams is %d, of which it uses %d, and market %s needs %d more",
			limits.MaxStreams, tier.Streams, m.Subjects, len(lacking))
	}
	if limits.MaxConsumers > 0 && limits.MaxConsumers < leastConsumers {
		refuse("the account's max_consumers is %d, and Gridclear needs %d", limits.MaxConsumers, leastConsumers)
	}
	if limits.MaxBytesRequired {
		refuse("the account has max_bytes_required, and a market's streams have no bound, since nothing is ever deleted")
	}
	if limits.MaxMemory == 0 && transient(replicas) == jetstream.MemoryStorage {
		refuse("the account's max_memory is 0, and a market with one replica keeps its jobs in memory")
	}
	switch {
	case limits.MaxStore == 0:
		refuse("the account's max_file is 0 for streams of %d replicas, so it can store no order", replicas)
	case limits.MaxStore > 0:
		warnings = append(warnings, fmt.Sprintf("the account's max_file is %d bytes, of which it uses %d: at that limit gates cannot close",
			limits.MaxStore, tier.Store))
	}
	if limits.MaxMemory > 0 && transient(replicas) == jetstream.MemoryStorage {
		warning := fmt.Sprintf("the account's max_memory is %d bytes: a day whose books are larger cannot clear", limits.MaxMemory)
		warnings = append(warnings, warning)
	}
	return warnings, errors.Join(faults...)
}

// lackingStreams returns those that the market has yet to make, at once or when it first needs them.
func (m *Market) lackingStreams(ctx context.Context) ([]string, error) {
	lacking := []string{"KV_" + m.Name(lease), "KV_" + m.Name(attempts)}
	for _, s := range []Stream{Log, Results, Private} {
		lacking = append(lacking, m.Name(s), m.objectStream(s))
	}
	lacking = append(lacking, m.Name(Journal), m.Name(work), m.Name(scratch))
	names := m.js.StreamNames(ctx)
	for name := range names.Name() {
		lacking = slices.DeleteFunc(lacking, func(own string) bool { return own == name })
	}
	return lacking, names.Err()
}

// explainNoJetStream says what to do if nothing answers for JetStream.
func (m *Market) explainNoJetStream(err error) error {
	switch {
	case !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, jetstream.ErrJetStreamNotEnabled) &&
		!errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return err
	case m.domain != "":
		return fmt.Errorf("no JetStream answers in the domain %s: %w", m.domain, err)
	}
	return fmt.Errorf("%w: if it runs behind a leaf node, name its domain with --js-domain", err)
}

// release returns the major and the minor number of a server's version, or nil if it cannot be read.
func release(version string) []int {
	numbers := make([]int, 2)
	if _, err := fmt.Sscanf(version, "%d.%d", &numbers[0], &numbers[1]); err != nil {
		return nil
	}
	return numbers
}

// older reports whether one server is known to be of an earlier release than another.
func older(version, other string) bool {
	own := release(version)
	return own != nil && slices.Compare(own, release(other)) < 0
}

func checkServer(version string) error {
	const least = "2.12"
	if older(version, least) {
		return &layoutError{"the broker is nats-server " + version + ", and Gridclear needs " + least + " or later"}
	}
	return nil
}

const restoreAdvice = "a backup from a newer server does not fit an older one: upgrade the broker, or restore with --data"

// checkRestorable refuses snapshots that a later release of the server has made.
func checkRestorable(source, target string) error {
	if older(target, source) {
		return fmt.Errorf("the backup is from nats-server %s, and the broker is %s; %s", source, target, restoreAdvice)
	}
	return nil
}

// doubtRestorable names a likely cause of a failed restore, if the backup does not say which server made it.
func doubtRestorable(source string, target *nats.Conn) error {
	const embeddedInFirstRelease = "2.15"
	if version := target.ConnectedServerVersion(); source == "" && older(version, embeddedInFirstRelease) {
		return fmt.Errorf("the backup may be from nats-server %s, and the broker is %s; %s", embeddedInFirstRelease, version, restoreAdvice)
	}
	return nil
}
