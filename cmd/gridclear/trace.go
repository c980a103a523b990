package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/ingest/flowfile"
	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newTrace) }

func newTrace() *cobra.Command {
	var tables tableFlags
	var out string
	cmd := &cobra.Command{
		Use:   "trace NODES.csv FLOWS.csv",
		Short: "Find average nodal prices by tracing a solved power flow",
		Long: "Find average nodal prices by tracing a solved power flow.\n\n" +
			"NODES.csv has the columns node, load, generation and price. FLOWS.csv has from, to and flow,\n" +
			"and may have received: the flow at the line's receiving end, with the same sign.",
		Example: "  gridclear trace examples/tracing/nodes.csv examples/tracing/flows.csv --out results",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, paths []string) error {
			flow, result, err := trace(paths[0], paths[1], &tables)
			if err != nil {
				return badInput(err)
			}
			if err := makeOutFolder(out); err != nil {
				return err
			}
			warnOfImbalance(cmd.ErrOrStderr(), flow, result)
			return errors.Join(writeTrace(out, flow, result), printTrace(cmd.OutOrStdout(), flow, result))
		},
	}
	tables.addUndated(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the results to this `folder`")
	return cmd
}

func trace(nodesPath, flowsPath string, tables *tableFlags) (*flowfile.PowerFlow, *tracing.Result, error) {
	flow, err := flowfile.Read(nodesPath, flowsPath, tables.options)
	if err != nil {
		return nil, nil, err
	}
	result, err := tracing.Trace(flow.Nodes, flow.Flows)
	if err != nil {
		return nil, nil, err
	}
	for i, node := range flow.Nodes {
		if node.Load > 0 && math.IsNaN(result.Prices[i]) {
			return nil, nil, fmt.Errorf("%s: node %s has load, but no flow reaches it from a generator; a line's flow and received have the same sign",
				flowsPath, flow.Names[i])
		}
	}
	return flow, result, nil
}

// warnOfImbalance names the node that is furthest out of balance, if that is more than
// losses and rounding would explain.
func warnOfImbalance(w io.Writer, flow *flowfile.PowerFlow, result *tracing.Result) {
	const plausibleShare, rounding = 0.05, 0.5
	through := make([]float64, len(flow.Nodes))
	for _, f := range flow.Flows {
		through[f.From], through[f.To] = through[f.From]+math.Abs(f.Sent), through[f.To]+math.Abs(f.Received)
	}
	worst, count := 0, 0
	for i, node := range flow.Nodes {
		if off := math.Abs(result.Imbalances[i]); off > rounding+plausibleShare*(through[i]+node.Load+node.Generation)/2 {
			count++
			if count == 1 || off > math.Abs(result.Imbalances[worst]) {
				worst = i
			}
		}
	}
	if count > 0 {
		fmt.Fprintf(w, "gridclear: warning: node %s is out of balance by %s MW, which distorts the prices (nodes out of balance: %d)\n",
			flow.Names[worst], schemas.Round(result.Imbalances[worst], 3), count)
	}
}

func writeTrace(out string, flow *flowfile.PowerFlow, result *tracing.Result) error {
	if out == "" {
		return nil
	}
	return csvout.File(filepath.Join(out, nodalPricesFile), []string{"node", "average_price"}, func(w *csvout.Writer) {
		for i, name := range flow.Names {
			w.Text(name)
			w.Floats(locational.Places, result.Prices[i])
			w.End()
		}
	})
}

func printTrace(out io.Writer, flow *flowfile.PowerFlow, result *tracing.Result) error {
	w := bufio.NewWriter(out)
	table := newTable(w)
	printRow(table, "node", "average_price", "load", "payment")
	var payments, costs float64
	for i, node := range flow.Nodes {
		payment := 0.0
		if node.Load > 0 {
			payment = node.Load * result.Prices[i]
		}
		payments = payments + payment
		costs = costs + node.Cost
		printRow(table, withFigures(withFigures([]string{flow.Names[i]}, 4, result.Prices[i]), 2, node.Load, payment)...)
	}
	_ = table.Flush() // w reports errors
	fmt.Fprintf(w, "\nConsumers pay %.2f, and generation costs %.2f\n", payments, costs)
	var fictitious []string
	for _, i := range result.Fictitious {
		node := flow.Nodes[i]
		fictitious = append(fictitious, fmt.Sprintf("%s' at %s", flow.Names[i], schemas.Round(node.Cost/node.Generation, 4)))
	}
	if len(fictitious) > 0 {
		fmt.Fprintf(w, "Generators on fictitious nodes, at their own prices: %s\n", strings.Join(fictitious, ", "))
	}
	return w.Flush()
}
