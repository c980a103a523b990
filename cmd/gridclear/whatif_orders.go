package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// gather reads all of a what-if's orders.
func (f *whatIfFlags) gather(cmd *cobra.Command, paths []string) (qs questions, err error) {
	switch flagged := len(f.buy)+len(f.sell) > 0; {
	case !flagged && len(paths) == 0:
		return nil, errors.New("give a file of orders, or --buy or --sell")
	case flagged && (f.day == "" || f.zone == "" || len(f.periods) == 0):
		return nil, errors.New("--buy and --sell need --day, --period and --zone")
	case !flagged && (f.zone != "" || len(f.periods) > 0):
		return nil, errors.New("--period and --zone go with --buy or --sell")
	}
	f.addFlagged(&qs, schemas.Buy, f.buy)
	f.addFlagged(&qs, schemas.Sell, f.sell)
	var tables []string
	for _, path := range paths {
		body, err := readJSON(cmd, path)
		if err == nil && body == nil {
			tables = append(tables, path)
		} else if err == nil {
			err = f.addJSON(&qs, path, body)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(tables) > 0 {
		err = f.addTables(cmd, &qs, tables)
	}
	return qs, err
}

func (f *whatIfFlags) addFlagged(qs *questions, side schemas.Side, steps stepsFlag) {
	if len(steps) == 0 {
		return
	}
	order := schemas.OrderSpec{ID: string(side), Zone: f.zone, Side: side}
	for _, period := range f.periods {
		order.Periods = append(order.Periods, schemas.PeriodSpec{Period: period, Steps: steps})
	}
	qs.add(schemas.Day(f.day), []schemas.OrderSpec{order}, nil)
}

// addJSON takes a submission, or a request that names its day.
func (f *whatIfFlags) addJSON(qs *questions, path string, body []byte) (err error) {
	place := func(err error) error { return fmt.Errorf("%s: %w", path, err) }
	if !utf8.Valid(body) {
		return place(errors.New("JSON must be UTF-8 text"))
	}
	day := schemas.Day(f.day)
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) == nil && fields["day"] != nil {
		if day, err = schemas.ParseDay(strings.Trim(string(fields["day"]), `"`)); err != nil {
			return place(err)
		}
		delete(fields, "day")
		body, _ = json.Marshal(fields) // it has just been read
	}
	submission, err := ingest.ParseSubmission(body)
	switch {
	case err != nil:
		return place(err)
	case len(submission.Cancel) > 0:
		return place(errors.New("a what-if cannot cancel orders, since the published curves do not name them"))
	case day == "":
		return place(errors.New("JSON that names no day needs --day"))
	case day != cmp.Or(schemas.Day(f.day), day):
		return place(fmt.Errorf("the orders are for %s, and --day is %s", day, f.day))
	}
	qs.add(day, submission.Orders, place)
	return nil
}

func (f *whatIfFlags) addTables(cmd *cobra.Command, qs *questions, paths []string) error {
	market, err := openOrders(cmd, paths, folder.Options{Day: schemas.Day(f.day), Table: f.tables.options})
	if err != nil {
		return err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	for _, day := range market.Days() {
		portfolios, err := market.Portfolios(day, "")
		if err != nil {
			return err
		}
		for _, p := range portfolios {
			qs.add(day, p.Orders, p.Explain)
		}
	}
	return nil
}

// stepsFlag is a flag that gathers steps, each written MW@price.
type stepsFlag []schemas.StepSpec

func (s *stepsFlag) Type() string   { return "MW@price" }
func (s *stepsFlag) String() string { return "" }

func (s *stepsFlag) Set(text string) (err error) {
	var step schemas.StepSpec
	quantity, price, priced := strings.Cut(text, "@")
	if step.Quantity, err = schemas.ParseDecimal(quantity); err == nil && priced && price != "any" {
		step.Price, err = schemas.ParseDecimal(price)
	}
	*s = append(*s, step)
	return err
}

// periodsFlag is a flag that holds periods and ranges of them, in order.
type periodsFlag []int

func (p *periodsFlag) Type() string   { return "periods" }
func (p *periodsFlag) String() string { return "" }

func (p *periodsFlag) Set(text string) error {
	for part := range strings.SplitSeq(text, ",") {
		from, to, ranged := strings.Cut(strings.TrimSpace(part), "-")
		if !ranged {
			to = from
		}
		first, _ := strconv.Atoi(from) // what is no number is 0
		last, _ := strconv.Atoi(to)
		if first < 1 || last < first || last > schemas.MaxPeriods {
			return fmt.Errorf("%.40q is not a period from 1 to %d, or a range such as 9-20", part, schemas.MaxPeriods)
		}
		for period := first; period <= last; period++ {
			*p = append(*p, period)
		}
	}
	slices.Sort(*p)
	*p = slices.Compact(*p)
	return nil
}
