package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/ingest/flowfile"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newTrace) }

type traceCommand struct {
	tables tableFlags
	out    string
}

func newTrace() *cobra.Command {
	var c traceCommand
	cmd := &cobra.Command{
		Use:   "trace {CASE.m | NODES.csv FLOWS.csv}",
		Short: "Find average nodal prices by tracing a power flow",
		Long: "Find average nodal prices by tracing a power flow.\n\n" +
			"CASE.m is a MATPOWER case. It is traced as it stands, with each unit at its marginal cost. If it has\n" +
			"no flows, an AC power flow is run at its own dispatch.\n\n" +
			"NODES.csv has the columns node, load, generation and price. FLOWS.csv has from, to and flow,\n" +
			"and may have received: the flow at the line's receiving end, with the same sign.",
		Example: "  gridclear trace examples/tracing/valley.m --out results\n" +
			"  gridclear trace examples/tracing/nodes.csv examples/tracing/flows.csv",
		Args: cobra.RangeArgs(1, 2),
		RunE: c.run,
	}
	c.tables.addUndated(cmd)
	cmd.Flags().StringVar(&c.out, "out", "", "write the results to this `folder`")
	return cmd
}

func (c *traceCommand) run(cmd *cobra.Command, paths []string) error {
	traced := &tracedFlow{}
	var err error
	if len(paths) == 1 {
		err = traced.readCase(cmd, paths[0])
	} else {
		err = traced.readTables(paths[0], paths[1], &c.tables)
	}
	if err != nil {
		return err
	}
	err = traced.trace()
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", paths[len(paths)-1], err))
	}
	if err := makeOutFolder(c.out); err != nil {
		return err
	}
	traced.warnOfImbalance(cmd)
	return errors.Join(traced.write(c.out), traced.print(cmd.OutOrStdout()))
}

// A tracedFlow is a power flow with its average prices.
type tracedFlow struct {
	*tracing.Case
	// buses holds the voltages, which only a case has.
	buses []schemas.BusState
	// computed is set if the flows are not the input's, but those of a power flow run here.
	computed *schemas.OperatingPoint

	result   *tracing.Result
	tables   *tracing.Tables
	accounts tracing.Accounts
}

func (t *tracedFlow) readTables(nodesPath, flowsPath string, tables *tableFlags) error {
	flow, err := flowfile.Read(nodesPath, flowsPath, tables.options)
	if err != nil {
		return badInput(err)
	}
	t.Case = &tracing.Case{Names: flow.Names, Nodes: flow.Nodes, Flows: flow.Flows}
	return nil
}

func (t *tracedFlow) readCase(cmd *cobra.Command, path string) error {
	if strings.EqualFold(filepath.Ext(path), ".csv") {
		return badInput(fmt.Errorf("%s is one table: give NODES.csv and FLOWS.csv, or a MATPOWER case", path))
	}
	text, err := input.ReadText(path)
	if err != nil {
		return badInput(err)
	}
	point, err := matpower.ParsePoint(path, text)
	if err != nil {
		return badInput(err)
	}
	for _, warning := range point.Network.Unused {
		printWarning(cmd, warning)
	}
	if !point.Solved {
		point, err = nodal.PowerFlow(cmd.Context(), point)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		t.computed = point
		warnOfSlacks(cmd, point)
	}
	t.buses = point.Buses
	t.Case, err = tracing.OfPoint(point)
	if err != nil {
		return badInput(fmt.Errorf("%s: %w", path, err))
	}
	return nil
}

// warnOfSlacks names the units that the power flow has driven out of their range.
func warnOfSlacks(cmd *cobra.Command, point *schemas.OperatingPoint) {
	for _, u := range point.Units {
		if u.Slack && !u.WithinRange() {
			printWarning(cmd, fmt.Sprintf("%s, outside its range of %g to %g: the case's dispatch does not fit its load",
				describeSlack(point, u), u.Min, u.Max))
		}
	}
}

func describeSlack(point *schemas.OperatingPoint, u schemas.RunningUnit) string {
	return fmt.Sprintf("unit %d, the slack at bus %d, gives %s MW", u.Row, point.Network.Buses[u.Bus].Number, schemas.Round(u.Output, 3))
}

func (t *tracedFlow) trace() (err error) {
	t.result, t.tables, err = tracing.Tabulate(t.Names, t.Nodes, t.Lines, t.Flows)
	if err != nil {
		return err
	}
	t.accounts = t.result.Accounts(t.Nodes, t.Flows)
	if len(t.accounts.Unsupplied) == 0 {
		return nil
	}
	err = fmt.Errorf("node %s has load, but no flow reaches it from a generator", t.Names[t.accounts.Unsupplied[0]])
	if t.Lines == nil { // the flows are a table's
		return fmt.Errorf("%w; a line's flow and received have the same sign", err)
	}
	return err
}

// warnOfImbalance names the node that is furthest out of balance.
func (t *tracedFlow) warnOfImbalance(cmd *cobra.Command) {
	unbalanced := t.accounts.Unbalanced
	if len(unbalanced) == 0 {
		return
	}
	worst := unbalanced[0]
	printWarning(cmd, fmt.Sprintf("node %s is out of balance by %s MW, which distorts the prices (nodes out of balance: %d)",
		t.Names[worst], schemas.Round(t.result.Imbalances[worst], 3), len(unbalanced)))
}

func (t *tracedFlow) print(out io.Writer) error {
	w := bufio.NewWriter(out)
	table := newTable(w)
	printRow(table, "node", "average_price", "load", "payment")
	for _, node := range t.tables.Nodes[:len(t.Nodes)] {
		row := withFigures([]string{node.Name}, 4, node.Price)
		row = withFigures(row, 2, node.Load, node.Payment)
		printRow(table, row...)
	}
	_ = table.Flush() // w reports errors
	fmt.Fprintf(w, "\nConsumers pay %.2f, and generation costs %.2f\n", t.accounts.Paid, t.accounts.Cost)
	t.printFictitious(w)
	t.printPowerFlow(w)
	return w.Flush()
}

func (t *tracedFlow) printFictitious(w io.Writer) {
	var list []string
	for _, node := range t.tables.Nodes[len(t.Nodes):] {
		list = append(list, fmt.Sprintf("%s' at %s", node.Host, schemas.Round(node.Price, 4)))
	}
	if len(list) > 0 {
		fmt.Fprintf(w, "Generators on fictitious nodes, at their own prices: %s\n", strings.Join(list, ", "))
	}
}

func (t *tracedFlow) printPowerFlow(w io.Writer) {
	if t.computed == nil {
		return
	}
	fmt.Fprintf(w, "The case has no flows. An AC power flow at its own dispatch balances to %.1e MW", t.Imbalance)
	for _, u := range t.computed.Units {
		if u.Slack {
			fmt.Fprintf(w, "; %s", describeSlack(t.computed, u))
		}
	}
	fmt.Fprintln(w)
}
