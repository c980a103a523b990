package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// orderFlags are those of the commands that send the orders of files to a market.
type orderFlags struct {
	clientFlags
	read readFlags
	day  dayFlag
}

func (f *orderFlags) add(cmd *cobra.Command, dayUsage string) {
	f.clientFlags.add(cmd)
	f.read.add(cmd)
	cmd.Flags().Var(&f.day, "day", dayUsage)
}

// eachJSON calls use with those of the paths that hold JSON, and returns the others.
func eachJSON(cmd *cobra.Command, paths []string, use func(path string, body []byte) error) (tables []string, err error) {
	for _, path := range paths {
		body, err := readJSON(cmd, path)
		if err != nil {
			return nil, err
		}
		if body == nil {
			tables = append(tables, path)
		} else if err := use(path, body); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

// maxPipedBytes is enough for a whole book of a million orders.
const maxPipedBytes = 256 << 20

// readJSON returns the content of a path that holds JSON, or else nil.
func readJSON(cmd *cobra.Command, path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(io.LimitReader(input.Unicode(cmd.InOrStdin()), maxPipedBytes))
	}
	if !isRegular(path) {
		return nil, nil
	}
	file, err := input.Find(path)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(strings.TrimSpace(file.HeadText()), "{") {
		return nil, nil
	}
	return file.Text()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// A portfolioUser takes one participant's orders for a day.
type portfolioUser func(schemas.Day, *folder.Portfolio) error

// eachPortfolio calls use with each participant's orders for each day. The files are
// read by the rules that --market points to; without that flag, they name the market.
func (f *orderFlags) eachPortfolio(cmd *cobra.Command, paths []string, participant string, use portfolioUser) error {
	if len(paths) == 0 {
		return nil
	}
	if rules := f.market.path(); isRegular(rules) {
		paths = append(paths, rules)
	}
	options := f.read.options(cmd)
	options.Day = schemas.Day(f.day)
	market, err := folder.Open(paths, options)
	if err != nil {
		return badInput(err)
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	if err := market.NeedOrders(); err != nil {
		return badInput(err)
	}
	if err := f.warnOfBorders(cmd, market); err != nil {
		return err
	}
	if !cmd.Flags().Changed("market") {
		f.market = marketFlag(market.Setup().Rules.ID)
	}
	for _, day := range market.Days() {
		portfolios, err := market.Portfolios(day, participant)
		if err != nil {
			return err
		}
		for _, p := range portfolios {
			if err := use(day, p); err != nil {
				return err
			}
		}
	}
	return nil
}

// warnOfBorders names the files whose links, domain or fixed prices are not sent, but for those
// in the market's own folder.
func (f *orderFlags) warnOfBorders(cmd *cobra.Command, market *folder.Market) error {
	for _, file := range market.Account().Files {
		if !file.HasBorders || filepath.Dir(file.Path) == filepath.Clean(string(f.market)) {
			continue
		}
		warning := file.Path + ": only orders are sent: send links, a domain or fixed prices with gridclear borders"
		if err := f.read.strict.warn(cmd, warning); err != nil {
			return err
		}
	}
	return nil
}
