package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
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
			traced, err := trace(paths[0], paths[1], &tables)
			if err != nil {
				return badInput(err)
			}
			if err := makeOutFolder(out); err != nil {
				return err
			}
			traced.warnOfImbalance(cmd.ErrOrStderr())
			return errors.Join(traced.write(out), traced.print(cmd.OutOrStdout()))
		},
	}
	tables.addUndated(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the results to this `folder`")
	return cmd
}

// A tracedFlow is a power flow with its average prices.
type tracedFlow struct {
	*flowfile.PowerFlow
	*tracing.Result
	accounts tracing.Accounts
}

func trace(nodesPath, flowsPath string, tables *tableFlags) (*tracedFlow, error) {
	flow, err := flowfile.Read(nodesPath, flowsPath, tables.options)
	if err != nil {
		return nil, err
	}
	result, err := tracing.Trace(flow.Nodes, flow.Flows)
	if err != nil {
		return nil, err
	}
	accounts := result.Accounts(flow.Nodes, flow.Flows)
	if len(accounts.Unsupplied) > 0 {
		return nil, fmt.Errorf("%s: node %s has load, but no flow reaches it from a generator; a line's flow and received have the same sign",
			flowsPath, flow.Names[accounts.Unsupplied[0]])
	}
	return &tracedFlow{PowerFlow: flow, Result: result, accounts: accounts}, nil
}

// warnOfImbalance names the node that is furthest out of balance.
func (t *tracedFlow) warnOfImbalance(w io.Writer) {
	unbalanced := t.accounts.Unbalanced
	if len(unbalanced) == 0 {
		return
	}
	worst := unbalanced[0]
	fmt.Fprintf(w, "gridclear: warning: node %s is out of balance by %s MW, which distorts the prices (nodes out of balance: %d)\n",
		t.Names[worst], schemas.Round(t.Imbalances[worst], 3), len(unbalanced))
}

func (t *tracedFlow) write(out string) error {
	if out == "" {
		return nil
	}
	return csvout.File(filepath.Join(out, nodalPricesFile), []string{"node", "average_price"}, func(w *csvout.Writer) {
		for i, name := range t.Names {
			w.Text(name)
			w.Floats(locational.Places, t.Prices[i])
			w.End()
		}
	})
}

func (t *tracedFlow) print(out io.Writer) error {
	w := bufio.NewWriter(out)
	table := newTable(w)
	printRow(table, "node", "average_price", "load", "payment")
	for i, node := range t.Nodes {
		row := withFigures([]string{t.Names[i]}, 4, t.Prices[i])
		row = withFigures(row, 2, node.Load, t.accounts.Payments[i])
		printRow(table, row...)
	}
	_ = table.Flush() // w reports errors
	fmt.Fprintf(w, "\nConsumers pay %.2f, and generation costs %.2f\n", t.accounts.Paid, t.accounts.Cost)
	var fictitious []string
	for _, i := range t.Fictitious {
		fictitious = append(fictitious, fmt.Sprintf("%s' at %s", t.Names[i], schemas.Round(t.Nodes[i].Price(), 4)))
	}
	if len(fictitious) > 0 {
		fmt.Fprintf(w, "Generators on fictitious nodes, at their own prices: %s\n", strings.Join(fictitious, ", "))
	}
	return w.Flush()
}
