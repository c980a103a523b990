// Package scenario reads scenarios for the strategic equilibrium from TOML.
// docs/reference/equilibrium.md describes the format.
package scenario

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/plaintext"
	"github.com/gridclear/gridclear/internal/market/scenariorules"
	"github.com/gridclear/gridclear/schemas"
)

// maxBytes bounds the text of a scenario.
const maxBytes = 4 << 20

// Files gives access to the files of observations that a scenario names.
type Files struct {
	// Open opens a file by the name that the scenario gives it.
	Open func(name string) (io.ReadCloser, error)
	// Options settle what such a file leaves ambiguous.
	Options dialect.Options
}

// Parse reads and validates a scenario. Its errors begin with name and the line.
// If files is nil, a scenario that names a file is refused.
func Parse(name string, text []byte, files *Files) (*schemas.Scenario, error) {
	top, err := decode(name, text, files)
	if err != nil {
		return nil, err
	}
	return top.scenario()
}

// Inline returns a scenario as a text that names no file, and has the given conduct.
// That is the form in which a running market takes a scenario.
func Inline(name string, text []byte, files *Files, conduct schemas.Conduct) ([]byte, error) {
	top, err := decode(name, text, files)
	if err != nil {
		return nil, err
	}
	if _, err := top.scenario(); err != nil {
		return nil, err
	}
	top.values["strategy"] = conduct.Strategy
	top.values["trader"] = conduct.Trader
	top.values["split"] = conduct.Split
	return toml.Marshal(top.values)
}

// A reader holds what all entries of a file share.
type reader struct {
	source string
	text   []byte
	files  *Files
	// tables holds the files of observations that have been read, and inlined
	// counts the rows taken from them.
	tables  map[string][]observation
	inlined int
	// period is the one being read, from 0.
	period, periods int
	err             error
}

// when names the period being read, if there are several.
func (r *reader) when() string {
	if r.periods == 1 {
		return ""
	}
	return fmt.Sprintf(" in period %d", r.period+1)
}

func decode(name string, text []byte, files *Files) (entry, error) {
	if len(text) > maxBytes {
		return entry{}, fmt.Errorf("%s is larger than the limit of %d MiB", name, maxBytes>>20)
	}
	values, text, err := plaintext.TOML(name, text)
	return entry{reader: &reader{source: name, text: text, files: files, tables: map[string][]observation{}}, values: values}, err
}

func (e entry) scenario() (*schemas.Scenario, error) {
	e.allow(scenarioKeys)
	e.periods = e.whole("periods", scenariorules.MaxPeriods)
	s := &schemas.Scenario{
		Name: e.name("name", ""), PriceUnit: e.name("price_unit", schemas.DefaultRules().PriceUnit),
		Conduct: schemas.Conduct{
			Strategy: schemas.Strategy(strings.ToLower(e.name("strategy", string(schemas.Cournot)))),
			Trader:   e.flag("trader"), Split: e.whole("split", scenariorules.MaxSplit),
		},
	}
	m := readMarket(e)
	for ; e.period < e.periods && e.err == nil; e.period++ {
		s.Periods = append(s.Periods, m.read())
		e.locate(scenariorules.CheckSize(&s.Periods[e.period], e.periods))
	}
	if e.err == nil {
		e.locate(scenariorules.Validate(s))
	}
	if e.err != nil {
		return nil, e.err
	}
	return s, nil
}

// locate records a fault that validation found, with its line.
func (r *reader) locate(err error) {
	if fault, found := errors.AsType[*scenariorules.Error](err); found && r.err == nil {
		path := ""
		if fault.List != "" {
			path = fmt.Sprintf("%s.%d.", fault.List, fault.Index)
		}
		r.err = fmt.Errorf("%s: %w", r.place(path, fault.Key), err)
	}
}
