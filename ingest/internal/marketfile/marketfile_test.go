package marketfile

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gridclear/gridclear/schemas"
)

const sample = `# Zoë's market
id = "m"
price_cap = 500.5
zones = ["Malmö", "B"]
gate_closure = 12:00:00

[fixed_prices]
B = 40

[[price_limits]]
from = 2025-04-01
hours = [17]
price_cap = 900
`

func rules(text string, settings ...string) (schemas.Rules, error) {
	layer, err := Parse("m.toml", []byte(text))
	layers := []Layer{layer}
	for i := 0; i < len(settings) && err == nil; i++ {
		layer, err = Setting(settings[i])
		layers = append(layers, layer)
	}
	if err != nil {
		return schemas.Rules{}, err
	}
	return Rules(layers...)
}

func TestSavedFormsGiveTheSameRules(t *testing.T) {
	want := schemas.DefaultRules()
	want.ID = "m"
	want.PriceCap = "500.5"
	want.Zones = []string{"Malmö", "B"}
	want.GateClosure = "12:00:00"
	want.FixedPrices = map[string]schemas.Decimal{"B": "40"}
	want.PriceLimits = []schemas.LimitRule{{From: "2025-04-01", Hours: []int{17}, PriceCap: "900"}}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		sample, "\ufeff" + sample, wide, strings.ReplaceAll(sample, "\n", "\r"), strings.ReplaceAll(sample, "\n", "\r\n"),
		strings.ReplaceAll(sample, " =", "\u00a0="), strings.Replace(sample, "ë", "\xeb", 1), strings.Replace(sample, "ö", "o\u0308", 1),
	} {
		if got, err := rules(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%.30q gives %+v and %v", text, got, err)
		}
	}
}

func TestSettingsLieOverTheFile(t *testing.T) {
	got, err := rules(sample, "id=2025", "zones=A,B", "price_rule = lowest", "fixed_prices.A=7", "indicative=true")
	if err != nil || got.ID != "2025" || !reflect.DeepEqual(got.Zones, []string{"A", "B"}) || got.PriceRule != schemas.Lowest || !got.Indicative ||
		!reflect.DeepEqual(got.FixedPrices, map[string]schemas.Decimal{"A": "7", "B": "40"}) {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"\rprice_cap = 1,5":                "m.toml line 2: ",
		"\npricecap = 1":                   `m.toml line 2: "pricecap" is not a market rule: the rules are `,
		"\n\nperiod = 15":                  "m.toml line 3: period: 15 has a number where text in quotes belongs",
		`timezone = "Rome"`:                `m.toml line 1: timezone: "Rome" is not a time zone`,
		"price_cap = nan":                  "m.toml line 1: price_cap: NaN is not a value",
		"\nzones = ['Malm\xf6']":           "m.toml line 2: zones has text that is not UTF-8",
		strings.Repeat("#", maxBytes+1):    "m.toml is larger than the limit of 1 MiB",
		"a=" + strings.Repeat("[", 500000): "m.toml line 1: ",
	} {
		if _, err := rules(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q gives %.200v, want %s", text, err, want)
		}
	}
	if _, err := rules("", "price_cap"); err == nil || err.Error() != "--set price_cap: write it as key=value" {
		t.Errorf("got %v", err)
	}
}

func TestFilesMustAgree(t *testing.T) {
	layers := []Layer{{Source: "a", Values: map[string]any{"id": "x", "price_cap": 5}}, {Source: "b", Values: map[string]any{"price_cap": 5.0}}}
	if err := Agree(layers); err != nil {
		t.Error(err)
	}
	layers[1].Values["id"] = "y"
	if err := Agree(layers); err == nil || !strings.HasPrefix(err.Error(), "b: id is y, but a has x") {
		t.Errorf("got %v", err)
	}
}

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/reference/files.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range Keys() {
		if !strings.Contains(string(manual), "`"+key+"`") {
			t.Errorf("docs/reference/files.md lacks the key %s", key)
		}
	}
}

func FuzzRules(f *testing.F) {
	f.Add(sample, "zones=A,B")
	f.Fuzz(func(t *testing.T, text, setting string) {
		if got, err := rules(text, setting); err == nil {
			if _, err := got.On(schemas.OrdinaryDay); err != nil {
				t.Fatalf("rules were taken under which no day can trade: %v", err)
			}
		}
	})
}
