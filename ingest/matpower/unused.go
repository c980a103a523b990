package matpower

import (
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
)

// extensions holds the fields with which MATPOWER adds to the problem, and that no model
// here has, with what each adds.
var extensions = map[string]string{
	"A":                "linear constraints of its own",
	"N":                "costs of its own",
	"reserves":         "reserve requirements",
	"softlims":         "soft limits",
	"user_constraints": "nonlinear constraints of its own",
	"userfcn":          "functions that change the problem",
}

// companions are the fields that mean something only beside one of the extensions.
var companions = strings.Fields("l u Cw H fparm z0 zl zu")

// harmless are the fields that label a case, or hold the results of an earlier solve.
var harmless = strings.Fields(`version areas bus_name gen_name gentype genfuel name
	order et success iterations om x mu f var lin nle nli nln qdc nlc cost raw ` + switches)

// holds reports whether the case has something in a field.
func (f *file) holds(field string) bool {
	switch value := f.all[field].(type) {
	case matlab.Matrix:
		return len(value) > 0
	case matlab.List:
		return len(value) > 0
	case matlab.Struct:
		return len(value) > 0
	}
	return f.all[field] != nil
}

// refuseExtensions returns an error for a case whose prices would be wrong without one.
func (f *file) refuseExtensions() error {
	for _, field := range slices.Sorted(maps.Keys(extensions)) {
		if f.holds(field) || f.all.Field(switches+"."+field) == matlab.Text("on") {
			return f.errorAt(f.lineOf(field), "mpc.%s gives the case %s, which are not modelled here: remove it to price the case without them",
				field, extensions[field])
		}
	}
	return nil
}

// unused describes each field that might count, and is not read.
func (f *file) unused() (notes []string) {
	known := slices.Concat(networkFields, costFields, companions, harmless, []string{"if"})
	for _, field := range slices.Sorted(maps.Keys(f.all)) {
		// In version 1, a field cannot be told from a variable of the file's code.
		mayCount := f.structure != "" || extensions[field] != ""
		if mayCount && f.holds(field) && !slices.Contains(known, field) {
			notes = append(notes, f.errorAt(f.lineOf(field), "mpc.%.40s is not used, and plays no part in the prices", field).Error())
		}
	}
	return notes
}

// unusedCurve describes the first capability curve of a market's network, if it has one. A
// curve ties a unit's two outputs, and an order does not say which unit it comes from.
func (c *reader) unusedCurve() []string {
	for _, u := range c.units {
		if u.inService && len(capability(c.record("gen", u.number-1))) > 0 {
			const note = "the capability curve of %s, and any after it, plays no part in a market: its orders name no units"
			return []string{c.errorAt(u.Line, note, u.subject()).Error()}
		}
	}
	return nil
}
