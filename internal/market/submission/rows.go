package submission

import (
	"maps"
	"math"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Links, flow-based domains and fixed prices are lists of rows. A row is for all days or for
// one, and for all periods or for one.

// maxRows bounds the rows of one event.
const maxRows = 1_000_000

// A RowError says which row of a [List] is wrong, and why.
type RowError struct {
	Index int
	schemas.Rejection
}

func (e *RowError) Error() string { return e.Reason }

// A subject is what a row is about.
type subject[S any] interface {
	comparable
	compare(S) int
}

// A rowKey is what one list may have only one row for. Period is 0 for all periods.
type rowKey[S subject[S]] struct {
	subject S
	period  int
}

// rowChecks say how one list's rows are checked.
type rowChecks[Row any, S subject[S]] struct {
	topic schemas.Topic
	keyOf func(Row) rowKey[S]
	// check returns the fault of a row on its own.
	check func(Row) *schemas.RejectedError
	// twice is the fault of a row whose key an earlier one has.
	twice *schemas.RejectedError
	// describe names the row at an index, to start the reason.
	describe func(row Row, index int) string
}

// validate returns the first fault as a [*RowError].
func (c rowChecks[Row, S]) validate(rows []Row) error {
	seen := make(map[rowKey[S]]bool, len(rows))
	for i, row := range rows {
		fault := c.check(row)
		key := c.keyOf(row)
		switch {
		case fault != nil:
		case seen[key]:
			fault = c.twice
		case i == maxRows:
			fault = Reject(string(c.topic), "may have at most %d rows", maxRows)
		}
		if fault != nil {
			fault.Reason = c.describe(row, i) + ": " + fault.Reason
			return &RowError{i, fault.Rejection}
		}
		seen[key] = true
	}
	return nil
}

// rowsInForce returns each period's rows, in order of their subjects. Of the rows on one
// subject, a day's own wins over a standing one, and then a period's own over one for
// all periods.
func rowsInForce[Row any, S subject[S]](day *schemas.TradingDay, standing, dated []Row, keyOf func(Row) rowKey[S]) [][]*Row {
	bySubject := make([]map[S]*Row, len(day.Periods))
	for i := range bySubject {
		bySubject[i] = map[S]*Row{}
	}
	for _, rows := range [][]Row{standing, dated} {
		for i := range rows {
			if at := keyOf(rows[i]); at.period == 0 {
				for _, chosen := range bySubject {
					chosen[at.subject] = &rows[i]
				}
			}
		}
		for i := range rows {
			if at := keyOf(rows[i]); at.period != 0 && at.period <= len(bySubject) {
				bySubject[at.period-1][at.subject] = &rows[i]
			}
		}
	}
	inForce := make([][]*Row, len(bySubject))
	for i, chosen := range bySubject {
		for _, s := range slices.SortedFunc(maps.Keys(chosen), S.compare) {
			inForce[i] = append(inForce[i], chosen[s])
		}
	}
	return inForce
}

// checkPeriod takes 0 for all periods. A standing row may name any period that some day has.
func checkPeriod(day *schemas.TradingDay, period int, standing bool) *schemas.RejectedError {
	const hoursOfLongestDay = 25
	last := len(day.Periods)
	if standing {
		last = hoursOfLongestDay * day.Units.PerHour
	}
	if period < 0 || period > last {
		return Reject("period", "%d does not exist: the periods are 1 to %d", period, last)
	}
	return nil
}

func checkOptionalName(field, name string) *schemas.RejectedError {
	if err := schemas.CheckName(name); err != nil && name != "" {
		return Reject(field, "%v", err)
	}
	return nil
}

func checkSignedPower(day *schemas.TradingDay, field string, power schemas.Decimal) *schemas.RejectedError {
	if power == "" {
		return Reject(field, "is missing")
	}
	if _, err := day.Units.VolumeTick.Count(power, int64(schemas.MaxPower)); err != nil {
		return Reject(field, "%v", err)
	}
	return nil
}

func nearestPower(day *schemas.TradingDay, power schemas.Decimal) schemas.Power {
	ticks := math.Round(day.Units.VolumeTick.Ticks(power.Float()))
	return schemas.Power(max(-float64(schemas.MaxPower), min(ticks, float64(schemas.MaxPower))))
}
