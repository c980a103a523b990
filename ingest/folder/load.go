package folder

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// submissionBytes is large enough that a day has few submissions, and far below the
// broker's limit on a message.
const submissionBytes = 256 << 10

// Load is the way from paths to days that are ready to replay: [Open], and then
// [Market.Prepare]. It refuses paths that have no orders for the chosen days.
func Load(paths []string, o Options) (*Market, error) {
	m, err := Open(paths, o)
	if err != nil {
		return nil, err
	}
	err = m.NeedOrders()
	if err == nil {
		err = m.Prepare(submissionBytes)
	}
	if err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// NeedOrders returns an error if the chosen days have no orders.
func (m *Market) NeedOrders() error {
	if len(m.rows.orders) > 0 {
		return nil
	}
	return fmt.Errorf("there are no orders%s in %s", m.rows.chosen, strings.Join(m.paths, ", "))
}

// Check does what [Load] does, but goes on after a fault to find the others, up to
// 10,000. They are in order of file and line.
func Check(paths []string, o Options) Account {
	m := newMarket(paths, o, maxFaults)
	defer func() { _ = m.Close() }() // it holds only temporary files
	err := m.read(o)
	if err == nil && len(m.audit.faults) == 0 {
		err = m.audit.Fault(m.NeedOrders())
	}
	if err == nil && m.hasRules {
		err = m.findOrderFaults()
	}
	account := m.Account()
	account.Faults = m.audit.faults
	slices.SortStableFunc(account.Faults, comparePlaces)
	if o.Strict {
		account.Faults = append(account.Faults, m.audit.refusals()...)
	}
	if err != nil {
		account.Faults = append(account.Faults, fmt.Errorf("the check ends after %d faults", maxFaults))
	}
	return account
}

var leadingPlace = regexp.MustCompile(`^(.*?) line (\d+): `)

// comparePlaces orders faults by the file and the line that they start with. Those with
// none come first.
func comparePlaces(a, b error) int {
	place := func(err error) (file string, line int) {
		parts := leadingPlace.FindStringSubmatch(err.Error())
		if parts == nil {
			return "", 0
		}
		line, _ = strconv.Atoi(parts[2]) // they are digits
		return parts[1], line
	}
	fileA, lineA := place(a)
	fileB, lineB := place(b)
	return cmp.Or(strings.Compare(fileA, fileB), lineA-lineB)
}
