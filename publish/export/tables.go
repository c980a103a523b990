package export

import (
	"cmp"
	"slices"
	"time"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A table is one output file, in any format.
type table struct {
	name    string
	columns []column
	traits  traits
	// write writes one day's rows. It is nil for the table of days.
	write func(*publish.Results, rowWriter)
}

type traits int

const (
	// always makes the file even if it has no rows.
	always traits = 1 << iota
	// private marks a table that shows participants' orders.
	private
)

type column struct {
	name string
	kind kind
}

// A kind is the type of a column. In any of them, an empty cell is null.
type kind int

const (
	text kind = iota
	integer
	number
	date
	instant
)

// A rowWriter takes a row's cells from left to right, then its end.
type rowWriter interface {
	// text takes a cell of the kind text, date or instant, or a null of any kind.
	text(string)
	number(schemas.Decimal)
	// ticks takes a cell of the kind number, as a count of ticks.
	ticks(schemas.Tick, int64)
	integer(int)
	end()
}

// These are no methods of the interface, through which their lists would be allocated.

func texts(w rowWriter, cells ...string) {
	for _, cell := range cells {
		w.text(cell)
	}
}

func numbers(w rowWriter, cells ...schemas.Decimal) {
	for _, cell := range cells {
		w.number(cell)
	}
}

// begin writes the cells day and period. Period 0 is null.
func begin(w rowWriter, day schemas.Day, period int) {
	w.text(string(day))
	if period == 0 {
		w.text("")
	} else {
		w.integer(period)
	}
}

func columns(kind kind, names ...string) []column {
	list := make([]column, len(names))
	for i, name := range names {
		list[i] = column{name, kind}
	}
	return list
}

var (
	when         = []column{{"day", date}, {"period", integer}}
	priceColumns = slices.Concat(when, columns(instant, "start"), columns(text, "zone"),
		columns(number, "price", "price_low", "price_high", "bought", "sold", "net_export"), columns(text, "status"))
)

var allTables = []table{
	{"prices", priceColumns, always, func(r *publish.Results, w rowWriter) { writePrices(r.Prices, w) }},
	{"prices_hourly", priceColumns, 0, func(r *publish.Results, w rowWriter) { writePrices(r.Hourly, w) }},
	{"flows", slices.Concat(when, columns(text, "from", "to"), columns(number, "flow", "capacity", "congestion_rent")), always, writeFlows},
	{"fills", slices.Concat(when, columns(text, "participant", "id", "zone", "side"),
		columns(number, "limit", "quantity", "accepted", "price", "amount"), columns(text, "status"), columns(number, "missed_surplus")),
		always | private, writeFills},
	{"curves", slices.Concat(when, columns(text, "zone"), columns(number, "price", "supply", "demand", "net_export"),
		columns(integer, "interval")), always, writeCurves},
	{"hydro", slices.Concat(when, columns(text, "id", "zone"),
		columns(number, "allocated", "price_before", "price_after", "new_demand", "displaced")), 0, writeHydro},
	{"nodal_prices", slices.Concat(when, columns(text, "node"), columns(number, "price", "energy", "loss", "congestion", "average_price",
		"curtailed", "reactive_price", "voltage", "angle")), 0, writeNodal},
	{"nodal_lines", slices.Concat(when, columns(text, "kind", "name", "from", "to"),
		columns(number, "flow", "limit", "loss", "shadow_price", "rent")), 0, writeLines},
	{"nodal_dispatch", slices.Concat(when, columns(text, "participant", "id", "node", "side"),
		columns(number, "quantity", "dispatched", "price")), private, writeDispatch},
	{"days", slices.Concat(columns(date, "day"), columns(number, "welfare", "volume", "peak_price")), always, nil},
}

func writePrices(periods []*schemas.Prices, w rowWriter) {
	for _, p := range periods {
		start := p.Start.Format(time.RFC3339)
		for _, z := range p.Zones {
			begin(w, p.Day, p.Period)
			texts(w, start, z.Zone)
			numbers(w, z.Price, z.PriceLow, z.PriceHigh, z.Bought, z.Sold, z.NetExport)
			w.text(string(z.Status))
			w.end()
		}
	}
}

func writeFlows(r *publish.Results, w rowWriter) {
	for _, p := range r.Prices {
		for _, f := range p.Flows {
			begin(w, p.Day, p.Period)
			texts(w, f.From, f.To)
			numbers(w, f.Flow, f.Capacity, f.CongestionRent)
			w.end()
		}
	}
}

// writeFills writes a row for each step, by period and then participant.
func writeFills(r *publish.Results, w rowWriter) {
	next := make([]int, len(r.Fills))
	for period := range schemas.MaxPeriods + 1 {
		for i, own := range r.Fills {
			for ; next[i] < len(own.Fills) && own.Fills[next[i]].Period <= period; next[i]++ {
				writeFill(own, &own.Fills[next[i]], w)
			}
		}
	}
}

func writeFill(own *schemas.Fills, f *schemas.Fill, w rowWriter) {
	steps := f.Steps
	if len(steps) == 0 {
		steps = [][4]schemas.Decimal{{f.Limit, f.Quantity, f.Accepted, f.Amount}}
	}
	for _, step := range steps {
		limit := step[0]
		quantity := step[1]
		accepted := step[2]
		amount := step[3]
		var status schemas.FillStatus
		if f.Status == schemas.Filled || f.Status == schemas.Partial {
			status = schemas.FillStatusOf(accepted != "0", accepted == quantity)
		}
		begin(w, own.Day, f.Period)
		texts(w, own.Participant, f.ID, f.Zone, string(f.Side))
		numbers(w, limit, quantity, accepted, f.Price, amount)
		w.text(string(cmp.Or(status, f.Status)))
		w.number(f.MissedSurplus)
		w.end()
	}
}

func writeCurves(r *publish.Results, w rowWriter) {
	for _, c := range r.Curves {
		row := 0
		for _, zone := range c.Zones {
			for _, p := range zone.Points {
				begin(w, c.Day, c.Period)
				w.text(zone.Zone)
				w.ticks(c.Units.PriceTick, int64(p.Price))
				for _, mw := range []schemas.Power{p.Supply, p.Demand, p.Supply - p.Demand} {
					w.ticks(c.Units.VolumeTick, int64(mw))
				}
				w.integer(int(c.Intervals[row]))
				w.end()
				row++
			}
		}
	}
}

func writeHydro(r *publish.Results, w rowWriter) {
	if r.Hydro == nil {
		return
	}
	for _, plant := range r.Hydro.Plants {
		for _, p := range plant.Periods {
			begin(w, r.Hydro.Day, p.Period)
			texts(w, plant.ID, plant.Zone)
			numbers(w, p.Allocated, p.PriceBefore, p.PriceAfter, p.NewDemand, p.Displaced)
			w.end()
		}
	}
}

// floats writes figures of a floating-point solver, to more places than they have.
func floats(w rowWriter, values ...float64) {
	for _, value := range values {
		w.number(schemas.Round(value, 6))
	}
}

func writeNodal(r *publish.Results, w rowWriter) {
	for _, p := range r.Nodal {
		for _, n := range p.Nodes {
			begin(w, p.Day, p.Period)
			w.text(n.Node)
			floats(w, n.Price, n.Energy, n.Loss, n.Congestion, n.AveragePrice, n.Curtailed, n.ReactivePrice, n.Voltage, n.Angle)
			w.end()
		}
	}
}

func writeLines(r *publish.Results, w rowWriter) {
	for _, p := range r.Lines {
		for _, l := range p.Lines {
			begin(w, p.Day, p.Period)
			texts(w, l.Kind, l.Name, l.From, l.To)
			floats(w, l.Flow, l.Limit, l.Loss, l.ShadowPrice, l.Rent)
			w.end()
		}
	}
}

func writeDispatch(r *publish.Results, w rowWriter) {
	for _, own := range r.Dispatch {
		for _, o := range own.Orders {
			begin(w, own.Day, o.Period)
			texts(w, own.Participant, o.ID, o.Node, string(o.Side))
			numbers(w, o.Quantity, o.Dispatched, o.Price)
			w.end()
		}
	}
}
