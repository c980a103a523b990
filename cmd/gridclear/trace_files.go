package main

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/internal/codec/csvout"
)

// traceFiles are the files of --out.
var traceFiles = []struct {
	name, columns string
	rows          func(*tracedFlow, *csvout.Writer)
}{
	{nodalPricesFile, "node,average_price", (*tracedFlow).writePrices},
	{"trace_nodes.csv", "node,host,initial_generation,generation,initial_price,average_price,load,payment,voltage,angle",
		(*tracedFlow).writeNodes},
	{"trace_branches.csv", "branch,from,to,fictitious,flow,received,price,delivered_price,payer,payee,payment",
		(*tracedFlow).writeBranches},
	{"trace_payments.csv", "payer,payee,generated,payment", (*tracedFlow).writePurchases},
}

func (t *tracedFlow) write(out string) error {
	if out == "" {
		return nil
	}
	for _, file := range traceFiles {
		err := csvout.File(filepath.Join(out, file.name), strings.Split(file.columns, ","), func(w *csvout.Writer) { file.rows(t, w) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *tracedFlow) writePrices(w *csvout.Writer) {
	for i, name := range t.Names {
		w.Text(name)
		w.Floats(locational.Places, t.result.Prices[i])
		w.End()
	}
}

func (t *tracedFlow) writeNodes(w *csvout.Writer) {
	for i, n := range t.tables.Nodes {
		w.Text(n.Name, n.Host)
		w.Floats(locational.Places, n.InitialGeneration, n.Generation, n.InitialPrice, n.Price, n.Load, n.Payment)
		if i < len(t.buses) {
			w.Floats(locational.Places, t.buses[i].Voltage, t.buses[i].Angle)
		} else {
			w.Text("", "")
		}
		w.End()
	}
}

func (t *tracedFlow) writeBranches(w *csvout.Writer) {
	for _, b := range t.tables.Branches {
		w.Text(b.Name, b.From, b.To, strconv.FormatBool(b.Fictitious))
		w.Floats(locational.Places, b.Sent, b.Received, b.Price, b.DeliveredPrice)
		w.Text(b.Payer, b.Payee)
		w.Floats(locational.Places, b.Payment)
		w.End()
	}
}

func (t *tracedFlow) writePurchases(w *csvout.Writer) {
	for p := range t.tables.Purchases() {
		w.Text(p.Payer, p.Payee)
		w.Floats(locational.Places, p.Generated, p.Payment)
		w.End()
	}
}
