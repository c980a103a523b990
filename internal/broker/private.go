package broker

import (
	"context"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/gridclear/gridclear/internal/catalog"
)

// privateSubjects returns the subjects of the stream of private results.
func (m *Market) privateSubjects() []string {
	var subjects []string
	for _, topic := range catalog.Topics(catalog.Result.Private) {
		subjects = append(subjects, m.Subjects.Join("private.*.*", string(topic)))
	}
	return append(subjects, m.Subjects.Join("private_revisions.>"))
}

// admitSubjects has a stream of results take the subjects that the release
// which made it did not know. It takes none away.
func (m *Market) admitSubjects(ctx context.Context, s Stream, config jetstream.StreamConfig) error {
	wanted := m.config(s, config.Replicas).Subjects
	missing := slices.DeleteFunc(wanted, func(subject string) bool { return slices.Contains(config.Subjects, subject) })
	if len(missing) == 0 {
		return nil
	}
	config.Subjects = slices.Concat(config.Subjects, missing)
	if _, err := m.js.UpdateStream(ctx, config); err != nil {
		return fmt.Errorf("adding the subjects %v to stream %s: %w", missing, config.Name, err)
	}
	return nil
}
