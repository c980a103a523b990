package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/schemas"
)

// A choice is a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return strings.Join(c.words, "|") }

func (c choice) Set(word string) error {
	word = strings.ToLower(word)
	if !slices.Contains(c.words, word) {
		return fmt.Errorf("it must be one of %s", strings.Join(c.words, ", "))
	}
	*c.value = word
	return nil
}

// addChoice adds a flag that takes one of the words, which the shell completes.
// Its default is what value holds.
func addChoice(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	cmd.Flags().Var(choice{value, words}, name, usage)
	complete(cmd, name, words...)
}

// dayFlag is a flag that holds a day.
type dayFlag schemas.Day

func (d *dayFlag) Type() string   { return "day" }
func (d *dayFlag) String() string { return string(*d) }

func (d *dayFlag) Set(text string) error {
	day, err := schemas.ParseDay(text)
	*d = dayFlag(day)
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

// timeoutFlag is a flag that holds a duration above zero.
type timeoutFlag time.Duration

func (t *timeoutFlag) Type() string   { return "duration" }
func (t *timeoutFlag) String() string { return time.Duration(*t).String() }

func (t *timeoutFlag) Set(text string) error {
	d, err := time.ParseDuration(text)
	*t = timeoutFlag(d)
	if err != nil || d <= 0 {
		return errors.New("it must be a time above zero, as 30s or 5m")
	}
	return nil
}
