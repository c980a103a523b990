package tables

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/gridclear/gridclear/schemas"
)

// A layout lists the columns of a table that has a row for each T.
type layout[T any] struct {
	table   string
	texts   []field[T, string]
	figures []field[T, float64]
}

type field[T, V any] struct {
	name string
	of   func(*T) *V
}

var nodalLayout = layout[schemas.NodePrice]{
	table: "nodal",
	texts: []field[schemas.NodePrice, string]{{"node", func(n *schemas.NodePrice) *string { return &n.Node }}},
	figures: []field[schemas.NodePrice, float64]{
		{"price", func(n *schemas.NodePrice) *float64 { return &n.Price }},
		{"energy", func(n *schemas.NodePrice) *float64 { return &n.Energy }},
		{"loss", func(n *schemas.NodePrice) *float64 { return &n.Loss }},
		{"congestion", func(n *schemas.NodePrice) *float64 { return &n.Congestion }},
		{"average_price", func(n *schemas.NodePrice) *float64 { return &n.AveragePrice }},
		{"curtailed", func(n *schemas.NodePrice) *float64 { return &n.Curtailed }},
		{"reactive_price", func(n *schemas.NodePrice) *float64 { return &n.ReactivePrice }},
		{"voltage", func(n *schemas.NodePrice) *float64 { return &n.Voltage }},
		{"angle", func(n *schemas.NodePrice) *float64 { return &n.Angle }},
	},
}

var linesLayout = layout[schemas.LineFlow]{
	table: "lines",
	texts: []field[schemas.LineFlow, string]{
		{"kind", func(l *schemas.LineFlow) *string { return &l.Kind }},
		{"name", func(l *schemas.LineFlow) *string { return &l.Name }},
		{"from", func(l *schemas.LineFlow) *string { return &l.From }},
		{"to", func(l *schemas.LineFlow) *string { return &l.To }},
	},
	figures: []field[schemas.LineFlow, float64]{
		{"flow", func(l *schemas.LineFlow) *float64 { return &l.Flow }},
		{"limit", func(l *schemas.LineFlow) *float64 { return &l.Limit }},
		{"loss", func(l *schemas.LineFlow) *float64 { return &l.Loss }},
		{"shadow_price", func(l *schemas.LineFlow) *float64 { return &l.ShadowPrice }},
		{"rent", func(l *schemas.LineFlow) *float64 { return &l.Rent }},
	},
}

var outagesLayout = layout[schemas.OutageFlow]{
	table: "outages",
	texts: []field[schemas.OutageFlow, string]{
		{"outage", func(p *schemas.OutageFlow) *string { return &p.Outage }},
		{"outage_from", func(p *schemas.OutageFlow) *string { return &p.OutageFrom }},
		{"outage_to", func(p *schemas.OutageFlow) *string { return &p.OutageTo }},
		{"line", func(p *schemas.OutageFlow) *string { return &p.Line }},
		{"from", func(p *schemas.OutageFlow) *string { return &p.From }},
		{"to", func(p *schemas.OutageFlow) *string { return &p.To }},
	},
	figures: []field[schemas.OutageFlow, float64]{
		{"flow", func(p *schemas.OutageFlow) *float64 { return &p.Flow }},
		{"limit", func(p *schemas.OutageFlow) *float64 { return &p.Limit }},
		{"overload", func(p *schemas.OutageFlow) *float64 { return &p.Overload }},
		{"shadow_price", func(p *schemas.OutageFlow) *float64 { return &p.ShadowPrice }},
		{"rent", func(p *schemas.OutageFlow) *float64 { return &p.Rent }},
	},
}

// EncodeNodal writes a row for each node. What holds for the whole period, such as
// its status, goes into the metadata.
func EncodeNodal(p *schemas.NodalPrices) ([]byte, error) {
	return nodalLayout.encode(p.Day, p.Period, p.Nodes, map[string]string{
		"model": string(p.Model), "status": string(p.Status), "error": p.Error,
		"welfare": string(schemas.Round(p.Welfare, -1)), "losses": string(schemas.Round(p.Losses, -1)),
	})
}

// DecodeNodal reads what [EncodeNodal] wrote.
func DecodeNodal(data []byte) (*schemas.NodalPrices, error) {
	p := &schemas.NodalPrices{}
	d, err := nodalLayout.decode(data, &p.Day, &p.Period, &p.Nodes)
	if err != nil {
		return nil, err
	}
	p.Model = schemas.NodalModel(d.metadata("model"))
	p.Status = schemas.Status(d.metadata("status"))
	p.Error = d.metadata("error")
	p.Welfare = schemas.Decimal(d.metadata("welfare")).Float()
	p.Losses = schemas.Decimal(d.metadata("losses")).Float()
	return p, nil
}

// EncodeLines writes a row for each line and section.
func EncodeLines(f *schemas.LineFlows) ([]byte, error) {
	return linesLayout.encode(f.Day, f.Period, f.Lines, map[string]string{})
}

// DecodeLines reads what [EncodeLines] wrote.
func DecodeLines(data []byte) (*schemas.LineFlows, error) {
	f := &schemas.LineFlows{}
	if _, err := linesLayout.decode(data, &f.Day, &f.Period, &f.Lines); err != nil {
		return nil, err
	}
	return f, nil
}

// EncodeOutages writes a row for each pair. The outages that are left out go into the
// metadata, as a list in JSON.
func EncodeOutages(f *schemas.OutageFlows) ([]byte, error) {
	leftOut, err := json.Marshal(append([]int{}, f.LeftOut...))
	if err != nil {
		return nil, err
	}
	return outagesLayout.encode(f.Day, f.Period, f.Pairs, map[string]string{"left_out": string(leftOut)})
}

// DecodeOutages reads what [EncodeOutages] wrote.
func DecodeOutages(data []byte) (*schemas.OutageFlows, error) {
	f := &schemas.OutageFlows{}
	d, err := outagesLayout.decode(data, &f.Day, &f.Period, &f.Pairs)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal([]byte(d.metadata("left_out")), &f.LeftOut); err != nil {
		return nil, err
	}
	return f, nil
}

func (l layout[T]) encode(day schemas.Day, period int, rows []T, metadata map[string]string) ([]byte, error) {
	metadata["day"] = string(day)
	metadata["period"] = strconv.Itoa(period)
	columns := when(day, period, len(rows))
	for _, f := range l.texts {
		columns = append(columns, texts(f.name, len(rows), func(row int) string { return *f.of(&rows[row]) }))
	}
	for _, f := range l.figures {
		values := array.NewFloat64Builder(memory.DefaultAllocator)
		values.Reserve(len(rows))
		for row := range rows {
			value := *f.of(&rows[row])
			if math.IsNaN(value) || math.IsInf(value, 0) {
				values.AppendNull()
			} else {
				values.Append(value)
			}
		}
		columns = append(columns, column{f.name, values.NewArray().Data(), true})
	}
	return encode(l.table, metadata, columns...)
}

func (l layout[T]) decode(data []byte, day *schemas.Day, period *int, rows *[]T) (*decoded, error) {
	d, err := decode(l.table, data)
	if err != nil {
		return nil, err
	}
	*day = schemas.Day(d.metadata("day"))
	*rows = make([]T, d.rows)
	if *period, err = strconv.Atoi(d.metadata("period")); err != nil {
		return nil, err
	}
	for _, f := range l.texts {
		fill(d, f, *rows, (*array.String).Value)
	}
	for _, f := range l.figures {
		fill(d, f, *rows, func(values *array.Float64, row int) float64 {
			if values.IsNull(row) {
				return math.NaN()
			}
			return values.Value(row)
		})
	}
	return d, d.err
}

func fill[T, V any, A arrow.Array](d *decoded, f field[T, V], rows []T, value func(A, int) V) {
	values := columnOf[A](d, f.name)
	if d.err != nil {
		return
	}
	for row := range rows {
		*f.of(&rows[row]) = value(values, row)
	}
}
