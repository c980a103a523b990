package matpower

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/plaintext"
	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
)

// A file holds the fields of a case, as they stand once its code has run.
type file struct {
	name string
	// structure names the struct that has the fields. It is empty in version 1.
	structure string
	// all holds every field that is not switched off, and lines the line of each assignment.
	all   matlab.Struct
	lines map[string]int
	// fields holds the tables that were asked for.
	fields map[string]matlab.Matrix
	// unitNames holds the first column of gen_name.
	unitNames []string
}

func (f *file) errorAt(line int, format string, args ...any) error {
	return fmt.Errorf("%s line %d: %s", f.name, line, fmt.Sprintf(format, args...))
}

// lineOf returns the line on which a field, or else its struct, was last assigned.
func (f *file) lineOf(field string) int {
	return cmp.Or(f.lines[strings.TrimPrefix(f.structure+"."+field, ".")], f.lines[f.structure])
}

func (f *file) lacks(field string) error {
	return fmt.Errorf("%s has no mpc.%s: a MATPOWER case needs baseMVA, bus and branch", f.name, field)
}

var setsBuses = regexp.MustCompile(`\bbus\s*=`)

// readFile runs a case file, and takes the wanted tables from it. Assignments to the
// unwanted fields are not evaluated.
func readFile(name string, text []byte, wanted, unwanted []string) (*file, error) {
	source := string(plaintext.Of(text)) // a legacy code page does no harm in comments and names
	if format := otherFormat(name, source); format != "" {
		return nil, fmt.Errorf("%s is %s", name, format)
	}
	library := newLibrary()
	library.Unwanted = func(path string) bool {
		_, fields, _ := strings.Cut(path, ".")
		field, _, _ := strings.Cut(fields, ".")
		return slices.Contains(unwanted, field)
	}
	f := &file{name: name, fields: map[string]matlab.Matrix{}}
	result, failure := matlab.Run(source, library)
	switch {
	case failure != nil && !setsBuses.MatchString(source):
		return nil, fmt.Errorf("%w; %w", f.lacks("bus"), f.explain(failure))
	case failure != nil:
		return nil, f.explain(failure)
	}
	if err := f.findCase(result); err != nil {
		return nil, err
	}
	for _, field := range wanted {
		switch value := f.all.Field(field).(type) {
		case matlab.Matrix:
			f.fields[field] = value
		case nil:
		default:
			return nil, f.errorAt(f.lineOf(field), "mpc.%s must hold numbers only", field)
		}
	}
	names, _ := f.all["gen_name"].(matlab.List)
	for _, row := range names {
		name, _ := row[0].(matlab.Text)
		f.unitNames = append(f.unitNames, strings.TrimSpace(strings.ToValidUTF8(string(name), "?")))
	}
	return f, nil
}

// explain describes a statement that could not be run.
func (f *file) explain(e *matlab.Error) error {
	const advice = "run the case in MATLAB or Octave, and save it with MATPOWER's savecase"
	switch {
	case e.Unsupported && e.Target != "":
		return f.errorAt(e.Line, "%.40s is computed by code that is not run here (%s): %s", e.Target, e.Cause, advice)
	case e.Unsupported:
		return f.errorAt(e.Line, "this statement is not run here (%s): %s", e.Cause, advice)
	case e.Target == "":
		return f.errorAt(e.Line, "%s", e.Cause)
	case strings.HasPrefix(e.Cause, "has "):
		return f.errorAt(e.Line, "%.40s %s", e.Target, e.Cause)
	}
	return f.errorAt(e.Line, "%.40s: %s", e.Target, e.Cause)
}

// findCase picks the struct that the file's function returns. In a script it is mpc, or the
// only one that has buses. Version 1 has variables in place of fields.
func (f *file) findCase(result *matlab.Result) error {
	candidates := slices.Clone(result.Outputs)
	if len(candidates) == 0 {
		candidates = slices.Sorted(maps.Keys(result.Variables))
	}
	candidates = slices.DeleteFunc(candidates, func(name string) bool { return result.Variables.Field(name+".bus") == nil })
	f.lines = result.Lines
	switch {
	case slices.Contains(candidates, "mpc"):
		f.structure = "mpc"
	case len(candidates) > 1:
		return fmt.Errorf("%s holds the cases %.40s and %.40s: name the one to use mpc", f.name, candidates[0], candidates[1])
	case len(candidates) == 1:
		f.structure = candidates[0]
	case len(result.Outputs) == 1 && result.Variables[result.Outputs[0]] != nil:
		return f.lacks("bus")
	default:
		f.all = result.Variables
		return nil
	}
	fields, _ := result.Variables[f.structure].(matlab.Struct)
	f.all = maps.Clone(fields)
	maps.DeleteFunc(f.all, func(field string, _ matlab.Value) bool { return fields.Field(switches+"."+field) == matlab.Text("off") })
	if f.all["dcline"] == nil {
		delete(f.all, "dclinecost")
	}
	return nil
}

// The starts of a MAT-file or one of Octave's, and of a RAW file: a change code and a base.
var (
	matHeader = regexp.MustCompile(`^(MATLAB \d\.\d MAT-file|Octave-1-[LB]|# Created by Octave)`)
	rawHeader = regexp.MustCompile(`^\s*(@!|[01][ \t]*[, ][ \t]*\d+(\.\d*)?[ \t]*[,/ \n])`)
)

// otherFormat describes a grid file that is no MATPOWER case, and how to make one of it.
func otherFormat(name, text string) string {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
	start := text[:min(len(text), 200)]
	misnamed := setsBuses.MatchString
	switch {
	case matHeader.MatchString(start) || extension == ".mat" && !misnamed(text):
		return "a binary MAT-file, or another file of saved variables, and not the text of a case: " +
			"convert it in MATPOWER, with savecase('case.m', loadcase('case.mat'))"
	case rawHeader.MatchString(start) || (extension == ".raw" || extension == ".rawx") && !misnamed(text):
		return "a PSS/E RAW file, and not a MATPOWER case: convert it in MATPOWER, with psse2mpc('case.raw', 'case.m'), " +
			"and add the costs that it lacks as mpc.gencost"
	}
	return ""
}
