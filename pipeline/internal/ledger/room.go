package ledger

import "github.com/gridclear/gridclear/schemas"

// Generous sizes on disk of a day's results, which a test holds against real ones.
const (
	// bytesPerFill is for one order's fill and dispatch in one period.
	bytesPerFill = 384
	// bytesPerStep is for a step's part in its fill, and its point on the hourly and on the final curve.
	bytesPerStep = 256
	// bytesPerPlace is for the prices, the flows and the ends of the curves of one zone or node in one period.
	bytesPerPlace = 2 << 10
	// bytesPerEvent is for the headers and the schemas of one period's, or one participant's, events.
	bytesPerEvent = 16 << 10
)

// ResultBytes returns, for each open day, a generous estimate of the disk space that its results would take if its gate closed now.
func (l *Ledger) ResultBytes() map[schemas.Day]uint64 {
	bytes := make(map[schemas.Day]uint64, len(l.open.days))
	for name, d := range l.open.days {
		size := d.accounts.Size()
		periods := len(d.trading.Periods)
		zones := len(d.trading.Rules.Zones)
		if zones == 0 { // the orders name them
			zones = size.Zones
		}
		places := zones + len(d.trading.Nodes) + (len(d.setup.borders.Links)+len(d.borders.Links))/periods
		bytes[name] = uint64(size.Steps)*bytesPerStep +
			uint64(size.Fills+size.DayWide*periods)*bytesPerFill +
			uint64(places*periods)*bytesPerPlace +
			uint64(periods+size.Participants)*bytesPerEvent
	}
	return bytes
}
