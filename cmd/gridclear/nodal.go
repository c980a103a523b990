package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/clearing/locational"
	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newNodal) }

const nodalPricesFile, nodalLinesFile, caseSummaryFile = "nodal_prices.csv", "nodal_lines.csv", "summary.json"

const dispatchTable = "dispatch"

var dispatchColumns = []tabular.Column[locational.UnitDispatch]{
	tabular.Integer("generator", func(u *locational.UnitDispatch) int { return u.Row }),
	tabular.Text("node", func(u *locational.UnitDispatch) string { return u.Node }),
	tabular.Float("mw", func(u *locational.UnitDispatch) float64 { return u.Output }),
	tabular.Float("mvar", func(u *locational.UnitDispatch) float64 { return u.ReactiveOutput }),
	tabular.Text("name", func(u *locational.UnitDispatch) string { return u.Name }).
		OnlyIf(func(u *locational.UnitDispatch) bool { return u.Name != "" }),
}

type nodalFlags struct {
	model, market, out string
	outageFlags
	warn func(string)
}

func newNodal() *cobra.Command {
	var f nodalFlags
	cmd := &cobra.Command{
		Use:   "nodal CASE.m",
		Short: "Price the buses of a MATPOWER case, from its own loads and costs",
		Long: "Price the buses of a MATPOWER case, from its own loads and costs.\n\n" +
			"A case with no feasible dispatch ends with exit status 1, and has no prices.",
		Example: "  gridclear nodal examples/triangle/network.m\n  gridclear nodal case118.m --model ac --market market.toml --out results\n" +
			"  gridclear nodal case118.m --outages all --overload-price 1000",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	addChoice(cmd, &f.model, "model", "the network model (default dc, or the market's)", "dc", "lossy", "ac")
	cmd.Flags().StringVar(&f.market, "market", "",
		"take the sections, outages and model from the market.toml at this `path`, or in that folder")
	cmd.Flags().StringVar(&f.out, "out", "", "write the results to this `folder`")
	f.addTo(cmd)
	return cmd
}

func (f *nodalFlags) run(cmd *cobra.Command, path string) error {
	f.warn = func(warning string) { printWarning(cmd, warning) }
	problem, model, err := f.read(cmd, path)
	if err != nil {
		return badInput(err)
	}
	for _, warning := range problem.Network.Unused {
		fmt.Fprintf(cmd.ErrOrStderr(), "gridclear: warning: %s\n", warning)
	}
	if err := makeOutFolder(f.out); err != nil {
		return err
	}
	result, err := locational.Case(cmd.Context(), model, problem)
	if cmd.Context().Err() != nil {
		return cmd.Context().Err()
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%s: %w", path, err), f.writeFailure(model, err))
	}
	var outages *outageSummary
	if f.secure {
		outages = &outageSummary{len(problem.Outages), schemas.Round(result.Overload(), locational.Places), append([]int{}, f.leftOut...)}
	}
	return errors.Join(f.write(result, outages), printCase(cmd.OutOrStdout(), result, outages))
}

// makeOutFolder makes the folder of --out, if there is one, before any work is done.
func makeOutFolder(path string) error {
	if path == "" {
		return nil
	}
	return badInput(os.MkdirAll(path, 0o755))
}

func (f *nodalFlags) read(cmd *cobra.Command, path string) (*schemas.NodalProblem, schemas.NodalModel, error) {
	text, err := input.ReadText(path)
	if err != nil {
		return nil, "", err
	}
	problem, err := matpower.ParseProblem(path, text)
	if err != nil {
		return nil, "", err
	}
	rules, err := f.readRules()
	if err != nil {
		return nil, "", err
	}
	problem.Sections, err = problem.Network.Limit(rules.Sections)
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", f.market, err)
	}
	model := cmp.Or(schemas.NodalModel(f.model), rules.NodalModel)
	if err := f.applyOutages(cmd, problem, model, rules); err != nil {
		return nil, "", err
	}
	return problem, model, problem.Network.Suits(model)
}

func (f *nodalFlags) readRules() (schemas.Rules, error) {
	path := f.market
	if path == "" {
		return schemas.DefaultRules(), nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "market.toml")
	}
	return folder.ReadRules(path)
}

// A caseSummary is the content of summary.json.
type caseSummary struct {
	Status schemas.Status     `json:"status"`
	Model  schemas.NodalModel `json:"model"`
	Cost   schemas.Decimal    `json:"cost"`
	Losses schemas.Decimal    `json:"losses"`
	Error  string             `json:"error,omitempty"`
	*outageSummary
}

func (f *nodalFlags) writeSummary(summary caseSummary) error {
	return atomicfile.Write(filepath.Join(f.out, caseSummaryFile), 0o644, func(file io.Writer) error {
		encoder := json.NewEncoder(file)
		encoder.SetIndent("", "  ")
		return encoder.Encode(summary)
	})
}

// remove removes a file that an earlier run left, and says so.
func (f *nodalFlags) remove(name, why string) error {
	path := filepath.Join(f.out, name)
	err := os.Remove(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		f.warn("this run removes " + path + ", which an earlier run left: this run " + why)
	}
	return err
}

// writeFailure also removes an earlier run's tables, which would pass for this one's.
func (f *nodalFlags) writeFailure(model schemas.NodalModel, cause error) error {
	if f.out == "" {
		return nil
	}
	for _, name := range []string{nodalPricesFile, nodalLinesFile, nodalOutagesFile, dispatchTable + ".csv"} {
		if err := f.remove(name, "has failed"); err != nil {
			return err
		}
	}
	summary := caseSummary{Status: schemas.StatusFailed, Model: model, Error: cause.Error()}
	if errors.Is(cause, nodal.ErrInfeasible) {
		summary.Status = "infeasible"
	}
	return f.writeSummary(summary)
}

// write writes the summary last, and only if all tables are there.
func (f *nodalFlags) write(result *locational.Result, outages *outageSummary) error {
	if f.out == "" {
		return nil
	}
	model := result.Prices.Model
	err := cmp.Or(
		csvout.File(filepath.Join(f.out, nodalPricesFile), nodeHeader(model), func(w *csvout.Writer) {
			for _, node := range result.Prices.Nodes {
				w.Text(node.Node)
				w.Floats(locational.Places, nodeFigures(model, node)...)
				w.End()
			}
		}),
		csvout.File(filepath.Join(f.out, nodalLinesFile), lineHeader, func(w *csvout.Writer) {
			for _, line := range result.Lines {
				w.Text(line.Kind, line.Name, line.From, line.To)
				w.Floats(locational.Places, lineFigures(line)...)
				w.End()
			}
		}),
		tablefile.Save(f.out, []string{"csv"}, tabular.NewTable(dispatchTable, dispatchColumns, result.Units)),
		f.writeOutages(result.Outages.Pairs),
	)
	if err != nil {
		return errors.Join(err, f.remove(caseSummaryFile, "has failed"))
	}
	return f.writeSummary(caseSummary{
		Status: schemas.StatusOK, Model: model, outageSummary: outages,
		Cost: schemas.Round(result.Cost, locational.Places), Losses: schemas.Round(result.Prices.Losses, locational.Places),
	})
}
