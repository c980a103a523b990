package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// A question is a request, with the place in the user's files of each order.
type question struct {
	schemas.WhatIfRequest
	places map[string]func(error) error
}

// questions are in order of day.
type questions []*question

func (qs *questions) add(day schemas.Day, orders []schemas.OrderSpec, place func(error) error) {
	at, found := slices.BinarySearchFunc(*qs, day, func(q *question, day schemas.Day) int { return cmp.Compare(q.Day, day) })
	if !found {
		*qs = slices.Insert(*qs, at, &question{WhatIfRequest: schemas.WhatIfRequest{Day: day}, places: map[string]func(error) error{}})
	}
	q := (*qs)[at]
	for _, order := range orders {
		order.ID = cmp.Or(order.ID, fmt.Sprint(len(q.Orders)+1))
		if _, shared := q.places[order.ID]; shared { // a refusal could mean either
			q.places[order.ID] = nil
		} else {
			q.places[order.ID] = place
		}
		q.Orders = append(q.Orders, order)
	}
}

// gather reads all of a what-if's orders.
func (f *whatIfFlags) gather(cmd *cobra.Command, paths []string) error {
	flagged := len(f.buy)+len(f.sell) > 0
	switch {
	case !flagged && len(paths) == 0:
		return errors.New("give a file of orders, or --buy or --sell")
	case flagged && (f.day == "" || f.zone == "" || len(f.periods) == 0):
		return errors.New("--buy and --sell need --day, --period and --zone")
	case !flagged && (f.zone != "" || len(f.periods) > 0):
		return errors.New("--period and --zone go with --buy or --sell")
	}
	f.addFlagged(schemas.Buy, f.buy)
	f.addFlagged(schemas.Sell, f.sell)
	tables, err := eachJSON(cmd, paths, f.addJSON)
	if err != nil {
		return err
	}
	return f.eachPortfolio(cmd, tables, "", func(day schemas.Day, p *folder.Portfolio) error {
		f.questions.add(day, p.Orders, p.Explain)
		return nil
	})
}

func (f *whatIfFlags) addFlagged(side schemas.Side, steps stepsFlag) {
	if len(steps) == 0 {
		return
	}
	order := schemas.OrderSpec{ID: string(side), Zone: f.zone, Side: side}
	for _, period := range f.periods {
		order.Periods = append(order.Periods, schemas.PeriodSpec{Period: period, Steps: steps})
	}
	f.questions.add(schemas.Day(f.day), []schemas.OrderSpec{order}, nil)
}

// addJSON takes a submission, or a request that names its day.
func (f *whatIfFlags) addJSON(path string, body []byte) (err error) {
	place := func(err error) error { return fmt.Errorf("%s: %w", path, err) }
	if !utf8.Valid(body) {
		return place(errors.New("JSON must be UTF-8 text"))
	}
	day := schemas.Day(f.day)
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) == nil && fields["day"] != nil {
		day, err = schemas.ParseDay(strings.Trim(string(fields["day"]), `"`))
		if err != nil {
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
	f.questions.add(day, submission.Orders, place)
	return nil
}

// stepsFlag is a flag that gathers steps, each written MW@price.
type stepsFlag []schemas.StepSpec

func (s *stepsFlag) Type() string   { return "MW@price" }
func (s *stepsFlag) String() string { return "" }

func (s *stepsFlag) Set(text string) (err error) {
	quantity, price, priced := strings.Cut(text, "@")
	var step schemas.StepSpec
	step.Quantity, err = schemas.ParseDecimal(quantity)
	if err != nil {
		return err
	}
	if priced && price != "any" {
		step.Price, err = schemas.ParseDecimal(price)
		if err != nil {
			return err
		}
	}
	*s = append(*s, step)
	return nil
}
