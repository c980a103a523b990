package jobs_test

import (
	"bytes"
	"cmp"
	"os"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

var compiled = map[string]*jsonschema.Schema{}

// wantSchema validates a body. Published schemas let later versions add fields, but
// here every field must be described.
func wantSchema(t *testing.T, name string, body []byte) {
	t.Helper()
	if compiled[name] == nil {
		document := must(jsonschema.UnmarshalJSON(bytes.NewReader(must(schemas.JSONSchema(name)))))
		closeObjects(document)
		compiler := jsonschema.NewCompiler()
		compiler.AssertFormat()
		if err := compiler.AddResource(name, document); err != nil {
			t.Fatal(err)
		}
		compiled[name] = must(compiler.Compile(name))
	}
	if err := compiled[name].Validate(must(jsonschema.UnmarshalJSON(bytes.NewReader(body)))); err != nil {
		t.Errorf("%s %.300s\n%v", name, body, err)
	}
}

func closeObjects(schema any) {
	object, _ := schema.(map[string]any)
	for _, part := range object {
		closeObjects(part)
	}
	if object["type"] == "object" && object["properties"] != nil {
		object["additionalProperties"] = false
	}
}

func TestRealEventsMatchTheirSchemas(t *testing.T) {
	market := synthetic.Market{Zones: 5, Steps: 700, Hydro: true, Network: true, Storage: true, Region: true}
	setup := market.Setup()
	setup.Links[0].Tariff = "1"
	setup.Links[0].Loss = "0.02"
	setup.Links[2].Name = "cable"
	setup.Links[2].Ramp = "40"
	setup.Links[2].FlowBefore = "0"
	setup.Links[1].Slope = "0.001"
	setup.Rules.Indicative, setup.Rules.PriceLimits = true, []schemas.LimitRule{{From: day, Hours: []int{3}, PriceCap: "3000"}}
	x := newExchange(t, setup)
	x.sendDay(market, day)
	x.submit(day, "kinds", `{"submission": "all", "orders": [
		{"id": "l", "kind": "linear", "period": 1, "zone": "NORTH", "node": 11, "side": "sell", "steps": [[10, 5, 20]]},
		{"id": "f", "kind": "flexible", "zone": "NORTH", "node": "11", "side": "buy", "steps": [[-500, 5]]},
		{"id": "b", "kind": "block", "zone": "NORTH", "node": "11", "side": "sell", "min_ratio": 0.5, "group": "g",
		 "periods": [{"period": 1, "steps": [[10, 5]]}, {"period": 2, "steps": [[10, 6]]}]},
		{"id": "c", "kind": "complex", "zone": "NORTH", "node": "11", "side": "sell", "fixed_cost": 100,
		 "periods": [{"period": 1, "steps": [[10, 5], [20, 5]], "min_volume": 2}]}]}`)
	scenario := must(x.client.Scenario(x.ctx, must(os.ReadFile("testdata/scenario.toml"))))
	x.check(scenario.Err())
	equilibria := x.subscribe(schemas.AllDays, schemas.TopicEquilibrium)
	defer equilibria.Close()
	if e := x.next(equilibria); e.Period != int(scenario.Sequence) || !bytes.Contains(e.Body, []byte(`"status":"ok"`)) {
		t.Errorf("scenario %d gave %d: %.200s", scenario.Sequence, e.Period, e.Body)
	}
	x.clear(day)
	if late := must(x.client.SubmitJSON(x.ctx, day, "kinds", []byte(pair(1, "1")))); late.Err() == nil {
		t.Error("a late submission was accepted")
	}

	seen := map[string]bool{}
	for _, stream := range []broker.Stream{broker.Log, broker.Journal, broker.Results, broker.Private} {
		x.check(x.market.Follow(x.ctx, stream, 0, nil, func(msg *broker.Message, waiting uint64) error {
			if name := schemaOf(x.market.Subjects.Split(msg.Subject)); name != "" && msg.Header.Get("Content-Type") != broker.Arrow {
				wantSchema(t, name, msg.Data)
				seen[name] = true
			}
			if waiting == 0 {
				return broker.ErrStop
			}
			return nil
		}))
	}
	if len(seen) != 15 {
		t.Errorf("saw only %v", seen)
	}
}

func schemaOf(tokens []string) string {
	switch {
	case tokens == nil || tokens[2] == "close" && tokens[0] == "control" || tokens[2] == "scenario" && tokens[0] == "control":
		return ""
	case tokens[0] == "control":
		return tokens[2]
	case tokens[0] == "results" || tokens[0] == "private":
		return tokens[3]
	}
	return cmp.Or(map[string]string{"orders": "submission"}[tokens[0]], "receipt")
}
