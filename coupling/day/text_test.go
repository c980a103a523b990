package day_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/testing/daytest"
	"github.com/gridclear/gridclear/schemas"
)

// writeMarket writes a market's files from statements, one on each line or between semicolons:
//
//	A 1 sell 100@10 50@any 20@40..60         zone, period, side, and steps of MW@price
//	A - sell 100@any kind=storage id=s       any further columns, and - for no period
//	link A B 200 ramp=60                     from, to, capacity, and any further columns
//	row line 150 ptdf_A=0.6 ptdf_B=0.3       a row of the domain: name, ram, and further columns
//	set period="30m"                         a line of market.toml
//
// All orders are of the participant x.
func writeMarket(t testing.TB, dir, text string) {
	t.Helper()
	files := map[string][]map[string]string{}
	rules := ""
	for n, line := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' || r == '\n' }) {
		var words []string
		row := map[string]string{}
		for _, word := range strings.Fields(line) {
			if key, value, isColumn := strings.Cut(word, "="); isColumn {
				row[key] = value
			} else {
				words = append(words, word)
			}
		}
		switch {
		case len(words) == 0:
		case words[0] == "set":
			rules += strings.TrimPrefix(strings.TrimSpace(line), "set ") + "\n"
		case words[0] == "link":
			maps.Copy(row, map[string]string{"from": words[1], "to": words[2], "capacity": words[3]})
			files["links.csv"] = append(files["links.csv"], row)
		case words[0] == "row":
			maps.Copy(row, map[string]string{"name": words[1], "ram": words[2]})
			files["domain.csv"] = append(files["domain.csv"], row)
		default:
			files["orders.csv"] = append(files["orders.csv"], orderRows(n, words, row)...)
		}
	}
	writeFile(t, filepath.Join(dir, "market.toml"), rules)
	for name, rows := range files {
		writeFile(t, filepath.Join(dir, name), table(t, rows))
	}
}

func orderRows(statement int, words []string, columns map[string]string) (rows []map[string]string) {
	for i, step := range words[3:] {
		quantity, prices, _ := strings.Cut(step, "@")
		price, priceTo, linear := strings.Cut(prices, "..")
		row := map[string]string{
			"day": "2025-04-01", "participant": "x", "id": fmt.Sprintf("o%d-%d", statement, i), "zone": words[0],
			"period": strings.Trim(words[1], "-"), "side": words[2], "quantity": quantity, "price": strings.TrimPrefix(price, "any"),
		}
		if linear {
			row["kind"] = "linear"
			row["price_to"] = priceTo
		}
		maps.Copy(row, columns)
		rows = append(rows, row)
	}
	return rows
}

func table(t testing.TB, rows []map[string]string) string {
	t.Helper()
	all := map[string]string{}
	for _, row := range rows {
		maps.Copy(all, row)
	}
	records := [][]string{slices.Sorted(maps.Keys(all))}
	for _, row := range rows {
		var record []string
		for _, column := range records[0] {
			record = append(record, row[column])
		}
		records = append(records, record)
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func writeFile(t testing.TB, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// market reads the statements of [writeMarket].
func market(t testing.TB, text string) *day.Input {
	t.Helper()
	dir := t.TempDir()
	writeMarket(t, dir, text)
	return &daytest.Load(t, []string{dir})[0]
}

// facts writes a result as lists over the periods up to the last with a price, by name:
//
//	A       a zone's prices, with - for none and the multiplier of one beyond the limits
//	A?      its ranges
//	A>B     a link's flows, after its name if it has one
//	A>      the zone's exports into its region
//	$line   a constraint's shadow prices
//	s       an order's MW by its id, negative where a store buys
func facts(in *day.Input, result *day.Result) map[string][]string {
	u := in.Trading.Units
	periods := len(result.Periods)
	for periods > 1 && len(result.Periods[periods-1].Book.Orders) == 0 {
		periods--
	}
	all := map[string][]string{}
	set := func(name string, period int, value any) {
		if all[name] == nil {
			all[name] = slices.Repeat([]string{"0"}, periods)
		}
		if 1 <= period && period <= periods {
			all[name][period-1] = fmt.Sprint(value)
		}
	}
	for n, p := range result.Periods[:periods] {
		for i, z := range p.Outcome.Zones {
			set(z.Zone, n+1, priceText(u, &p, i))
			set(z.Zone+"?", n+1, u.Price(z.Low)+".."+u.Price(z.High))
		}
		for i, l := range p.Book.Links {
			set(l.Name+l.From+">"+l.To, n+1, u.Power(p.Outcome.Flows[i].Sent))
		}
		for i, region := range p.Book.Regions {
			for k, zone := range region.Zones {
				set(zone+">", n+1, u.Power(p.Outcome.Regions[i].Exports[k]))
			}
			for k, row := range region.Constraints {
				set("$"+row.Name, n+1, u.Price(schemas.Price(p.Outcome.Regions[i].ShadowPrices[k]+0.5)))
			}
		}
	}
	for _, fill := range result.Fills("x") {
		var accepted schemas.Power
		for _, part := range fill.Accepted {
			accepted += part
		}
		if fill.Order.Kind == schemas.KindStorage && fill.Order.Side == schemas.Buy {
			accepted = -accepted
		}
		set(fill.Order.ID, fill.Period, u.Power(accepted))
	}
	return all
}

func priceText(u schemas.Units, p *day.Period, zone int) string {
	z := p.Outcome.Zones[zone]
	if z.Status == schemas.StatusNoTrade {
		return "-"
	}
	text := string(u.Price(z.Price))
	if p.Outcome.Multipliers != nil {
		if off := p.Outcome.Multipliers[zone] - float64(z.Price); off < -1 || off > 1 {
			text += fmt.Sprintf("(%.0f)", u.PriceTick.Float(1)*p.Outcome.Multipliers[zone])
		}
	}
	return text
}

// expect clears a market, and compares the facts that are named between semicolons.
func expect(t *testing.T, text, want string) {
	t.Helper()
	in := market(t, text)
	result, err := day.Clear(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	all := facts(in, result)
	for fact := range strings.SplitSeq(want, ";") {
		words := strings.Fields(fact)
		if got := all[words[0]]; !slices.Equal(got, words[1:]) {
			t.Errorf("%s is %v, want %v", words[0], got, words[1:])
		}
	}
}
