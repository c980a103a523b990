package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/clearing/equilibrium"
	"github.com/gridclear/gridclear/ingest/scenario"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/internal/market/national"
	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newEquilibrium) }

type equilibriumCommand struct {
	tables  tableFlags
	client  clientFlags
	timeout time.Duration

	strategy         string
	trader           bool
	split            int
	compare, example bool
	out, copyTo      string
}

func newEquilibrium() *cobra.Command {
	var c equilibriumCommand
	cmd := &cobra.Command{
		Use:   "equilibrium {SCENARIO.toml | --example}",
		Short: "Find the prices that generators' market power would give",
		Long: "Find the prices that generators' market power would give.\n\n" +
			"The scenario gives demand, lines, plants and their owners. Under the strategy cournot, companies\n" +
			"reckon with their effect on prices. Under bertrand they do not, which gives the competitive result.\n" +
			"If no equilibrium is found, the exit status is 1.",
		Example: "  gridclear equilibrium --example --compare\n" +
			"  gridclear equilibrium --write-example mine/\n" +
			"  gridclear equilibrium mine/scenario.toml --split 4 --out results/",
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	flags := cmd.Flags()
	addChoice(cmd, &c.strategy, "strategy", "the companies' strategy, in place of the scenario's",
		string(schemas.Cournot), string(schemas.Bertrand))
	flags.BoolVar(&c.trader, "trader", false, "add the trader, or with --trader=false leave it out, whatever the scenario says")
	flags.IntVar(&c.split, "split", 0, "divide each company into `N` equal ones")
	flags.BoolVar(&c.compare, "compare", false, "set Cournot and Bertrand, with and without the trader, side by side")
	flags.StringVar(&c.out, "out", "", "write the results to this `folder`")
	flags.BoolVar(&c.example, "example", false, "solve the bundled national scenario")
	flags.StringVar(&c.copyTo, "write-example", "", "copy the bundled national scenario to this `folder`, and stop")
	flags.DurationVar(&c.timeout, "timeout", 5*time.Minute, "with --nats, how long to wait for a result")
	c.tables.addUndated(cmd)
	c.client.add(cmd)
	flags.Lookup("nats").Usage = "have the market at this `URL` solve the scenario"
	flags.Lookup("nats").DefValue = ""
	cmd.MarkFlagsMutuallyExclusive("compare", "strategy")
	cmd.MarkFlagsMutuallyExclusive("compare", "trader")
	cmd.MarkFlagsMutuallyExclusive("example", "write-example")
	return cmd
}

func (c *equilibriumCommand) run(cmd *cobra.Command, args []string) error {
	fromFile := len(args) == 1
	bundled := c.example || c.copyTo != ""
	if fromFile == bundled {
		return badInput(errors.New("give either a scenario's file, or --example for the bundled one"))
	}
	if c.copyTo != "" {
		return badInput(os.CopyFS(c.copyTo, national.Files))
	}
	source, err := c.read(args)
	if err != nil {
		return badInput(err)
	}
	conducts, err := c.conducts(cmd, source.scenario.Conduct)
	if err != nil {
		return badInput(err)
	}
	if err := makeOutFolder(c.out); err != nil {
		return err
	}
	results, err := c.solve(cmd, source, conducts)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	if c.compare {
		printConducts(out, results)
	} else {
		printEquilibrium(out, results[0])
	}
	if c.out != "" {
		err = writeEquilibria(c.out, results)
	}
	return errors.Join(out.Flush(), err)
}

// A scenarioSource is a scenario with what it was read from.
type scenarioSource struct {
	name     string
	text     []byte
	files    scenario.Files
	scenario *schemas.Scenario
}

func (c *equilibriumCommand) read(args []string) (s *scenarioSource, err error) {
	s = &scenarioSource{name: "scenario.toml", files: scenario.Files{Options: c.tables.options}}
	if c.example {
		s.files.Open = func(name string) (io.ReadCloser, error) { return national.Files.Open(name) }
		s.text, err = national.Files.ReadFile(s.name)
	} else {
		s.name = args[0]
		s.files.Open = s.openBeside
		s.text, err = input.ReadText(s.name)
	}
	if err == nil {
		s.scenario, err = scenario.Parse(s.name, s.text, &s.files)
	}
	return s, err
}

// openBeside opens a file that the scenario names, from the scenario's folder.
func (s *scenarioSource) openBeside(name string) (io.ReadCloser, error) {
	if !filepath.IsAbs(name) {
		name = filepath.Join(filepath.Dir(s.name), name)
	}
	file, err := input.Find(name)
	if err != nil {
		return nil, err
	}
	return file.Open()
}

// conducts returns the variants of the scenario's conduct that the flags ask for.
func (c *equilibriumCommand) conducts(cmd *cobra.Command, conduct schemas.Conduct) ([]schemas.Conduct, error) {
	if c.strategy != "" {
		conduct.Strategy = schemas.Strategy(c.strategy)
	}
	if cmd.Flags().Changed("trader") {
		conduct.Trader = c.trader
	}
	if cmd.Flags().Changed("split") {
		conduct.Split = c.split
		if c.split < 1 || c.split > scenariorules.MaxSplit {
			return nil, fmt.Errorf("--split is %d, and must be from 1 to %d", c.split, scenariorules.MaxSplit)
		}
	}
	if cmd.Flags().Changed("market") && !cmd.Flags().Changed("nats") {
		return nil, errors.New("--market needs --nats")
	}
	if !c.compare {
		return []schemas.Conduct{conduct}, nil
	}
	var all []schemas.Conduct
	for _, strategy := range []schemas.Strategy{schemas.Cournot, schemas.Bertrand} {
		for _, trader := range []bool{false, true} {
			conduct.Strategy = strategy
			conduct.Trader = trader
			all = append(all, conduct)
		}
	}
	return all, nil
}

func (c *equilibriumCommand) solve(cmd *cobra.Command, source *scenarioSource, conducts []schemas.Conduct) ([]*schemas.Equilibrium, error) {
	solve := source.solve
	if cmd.Flags().Changed("nats") {
		conn, market, err := c.client.open(cmd)
		if err != nil {
			return nil, err
		}
		defer conn.Close()
		solve = func(ctx context.Context, conduct schemas.Conduct) (*schemas.Equilibrium, error) {
			ctx, cancel := context.WithTimeout(ctx, c.timeout)
			defer cancel()
			return source.solveOn(ctx, conn, market, conduct)
		}
	}
	var results []*schemas.Equilibrium
	for _, conduct := range conducts {
		result, err := solve(cmd.Context(), conduct)
		if err != nil {
			return nil, fmt.Errorf("%s (%s): %w", source.name, describeConduct(conduct), err)
		}
		results = append(results, result)
	}
	return results, nil
}

func (s *scenarioSource) solve(ctx context.Context, conduct schemas.Conduct) (*schemas.Equilibrium, error) {
	variant := *s.scenario
	variant.Conduct = conduct
	return equilibrium.SolveChecked(ctx, &variant)
}
