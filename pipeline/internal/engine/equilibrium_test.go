package engine_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/gridclear/gridclear/pipeline/internal/engine"
	"github.com/gridclear/gridclear/schemas"
)

const farMonopoly = `
node = [{ id = "Town" }, { id = "Far" }, { id = "Alone" }]
group = [{ node = "Town", id = "homes", demand_observations = [[10, 90], [20, 80]] }]
interface = [{ from = "Far", to = "Town", voltage_kv = 100, reactance = 10, limit_forward = 50 }]
unit = [{ company = "A", node = "Far", marginal_cost = 10, min_mw = 0, max_mw = 500 }]`

func TestEquilibriumEvents(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../../../schemas/json/equilibrium.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ text, giveUp, cause string }{
		{text: farMonopoly},
		{text: farMonopoly, giveUp: "tried too often", cause: "tried too often"},
		{text: strings.Replace(farMonopoly, "min_mw = 0", "min_mw = 60", 1), cause: "the residual is"},
		{text: strings.Replace(farMonopoly, "[[10, 90], [20, 80]]", `"equilibrium.go"`, 1), cause: "cannot read files"},
	} {
		event, err := engine.Equilibrium(t.Context(), "m", 42, []byte(c.text), c.giveUp)
		if subject := event.Subject("m"); err != nil || subject != "gridclear.m.results.all.final.equilibrium.42" {
			t.Fatalf("got %s, %v", subject, err)
		}
		var result schemas.Equilibrium
		body, err := jsonschema.UnmarshalJSON(bytes.NewReader(event.Body))
		if err := errors.Join(err, schema.Validate(body), json.Unmarshal(event.Body, &result)); err != nil {
			t.Fatal(err)
		}
		if c.cause == "" && (result.Status != schemas.StatusOK || result.Periods[0].Nodes[0].Price != 55) ||
			c.cause != "" && (result.Status != schemas.StatusFailed || !strings.Contains(result.Error, c.cause)) {
			t.Errorf("got %s, want the cause %q", event.Body, c.cause)
		}
	}
}

func TestEquilibriumCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := engine.Equilibrium(ctx, "m", 1, []byte(farMonopoly), ""); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
