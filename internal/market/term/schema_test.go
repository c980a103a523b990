package term_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

var update = flag.Bool("update", false, "write the terms into the JSON Schema of submissions")

const schemaFile = "../../../schemas/json/submission.schema.json"

// In the schema, an order's terms stand between its node and its steps, and a period's
// between its number and its steps.
var (
	orderTerms  = regexp.MustCompile(`(?s)(\n {10}"node": [^\n]*).*?(\n {10}"steps": )`)
	periodTerms = regexp.MustCompile(`(?s)(\n {16}"period": [^\n]*).*?(\n {16}"steps": )`)
)

func TestTheJSONSchemaHasTheDeclaredTerms(t *testing.T) {
	have, err := os.ReadFile(schemaFile)
	if err != nil {
		t.Fatal(err)
	}
	if !orderTerms.Match(have) || !periodTerms.Match(have) {
		t.Fatal("the schema has no place for the terms")
	}
	want := orderTerms.ReplaceAllString(string(have), "${1}"+properties(term.OfOrder, 10)+"${2}")
	want = periodTerms.ReplaceAllString(want, "${1}"+properties(term.OfPeriod, 16)+"${2}")
	if *update {
		if err := os.WriteFile(schemaFile, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(have) != want {
		t.Error("the schema differs from the declarations: run this test with -update")
	}
}

func properties(terms []*term.Term, indent int) string {
	var lines strings.Builder
	for _, declared := range terms {
		fmt.Fprintf(&lines, "\n%*s%q: {%s, \"description\": %q},", indent, "", declared.Name, keywords(declared), declared.Meaning)
	}
	return lines.String()
}

func keywords(declared *term.Term) string {
	switch declared.Type {
	case term.Name:
		return fmt.Sprintf(`"type": "string", "minLength": 1, "maxLength": %d`, schemas.MaxNameBytes)
	case term.Time:
		return `"type": "string"`
	case term.Flag:
		return `"type": "boolean"`
	}
	text := `"type": "number"`
	switch {
	case declared.Bounds.Positive:
		text += `, "exclusiveMinimum": 0`
	case !declared.Bounds.Signed:
		text += `, "minimum": 0`
	}
	if declared.Bounds.Most != 0 {
		text += fmt.Sprintf(`, "maximum": %v`, declared.Bounds.Most)
	}
	return text
}
