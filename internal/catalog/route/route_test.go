package route_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/schemas"
)

func TestRoutesAreDescribed(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/reference/http.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range route.All {
		if r.Access != route.Page && !strings.Contains(string(manual), "`"+r.Pattern()+"`") {
			t.Errorf("the manual lacks %s", r.Pattern())
		}
		for _, p := range r.Query {
			if !strings.Contains(string(manual), "?"+p.Name+"=") {
				t.Errorf("the manual lacks ?%s= of %s", p.Name, r.Pattern())
			}
		}
		for _, body := range slices.Concat(r.Takes, r.Gives) {
			if _, err := schemas.JSONSchema(body.Schema); err != nil && body.Schema != "" {
				t.Errorf("%s: %v", r.Pattern(), err)
			}
		}
	}
}
