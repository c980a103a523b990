// Package scenario reads scenarios for the strategic equilibrium from TOML.
// docs/equilibrium.md describes the format.
package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/input"
	"github.com/gridclear/gridclear/schemas"
)

// MaxBytes bounds the text of a scenario.
const MaxBytes = 4 << 20

// Files gives access to the files of observations that a scenario names.
type Files struct {
	Open    func(name string) (io.ReadCloser, error)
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
func Inline(name string, text []byte, files *Files, conduct schemas.Conduct) ([]byte, error) {
	top, err := decode(name, text, files)
	if err != nil {
		return nil, err
	}
	if _, err := top.scenario(); err != nil {
		return nil, err
	}
	top.values["strategy"], top.values["trader"], top.values["split"] = conduct.Strategy, conduct.Trader, conduct.Split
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

// plainSpace mends the line ends and spaces that TOML refuses.
var plainSpace = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ")

func decode(name string, text []byte, files *Files) (entry, error) {
	if len(text) > MaxBytes {
		return entry{}, fmt.Errorf("%s is longer than %d bytes", name, MaxBytes)
	}
	top := entry{reader: &reader{source: name, files: files, tables: map[string][]observation{}}}
	text, err := io.ReadAll(input.Unicode(bytes.NewReader(text)))
	if err == nil {
		top.text = []byte(plainSpace.Replace(string(text)))
		err = toml.Unmarshal(top.text, &top.values)
	}
	if syntax := (*toml.DecodeError)(nil); errors.As(err, &syntax) {
		line, _ := syntax.Position()
		name = fmt.Sprintf("%s line %d", name, line)
	}
	if err != nil {
		return top, fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "toml: "))
	}
	return top, nil
}

func (e entry) scenario() (*schemas.Scenario, error) {
	e.allow(scenarioKeys)
	e.periods = e.whole("periods", schemas.MaxScenarioPeriods)
	s := &schemas.Scenario{
		Name: e.name("name", ""), PriceUnit: e.name("price_unit", schemas.DefaultRules().PriceUnit),
		Conduct: schemas.Conduct{
			Strategy: schemas.Strategy(strings.ToLower(e.name("strategy", string(schemas.Cournot)))),
			Trader:   e.flag("trader"), Split: e.whole("split", schemas.MaxSplit),
		},
	}
	m := readMarket(e)
	for ; e.period < e.periods && e.err == nil; e.period++ {
		s.Periods = append(s.Periods, m.read())
		e.locate(s.Periods[e.period].CheckSize(e.periods))
	}
	if e.err == nil {
		e.locate(s.Validate())
	}
	if e.err != nil {
		return nil, e.err
	}
	return s, nil
}

// locate records a fault that validation found, with its line.
func (r *reader) locate(err error) {
	if fault := (*schemas.ScenarioError)(nil); r.err == nil && errors.As(err, &fault) {
		path := ""
		if fault.List != "" {
			path = fmt.Sprintf("%s.%d.", fault.List, fault.Index)
		}
		r.err = fmt.Errorf("%s: %w", r.place(path, fault.Key), err)
	}
}
