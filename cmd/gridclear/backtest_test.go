package main

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

// studyDays are a day of 24 hours, and those on which the clocks change, with their lengths.
var studyDays = map[string]int{"2025-03-29": 24, "2025-03-30": 23, "2025-10-26": 25}

const (
	studyRules  = "timezone = \"Europe/Berlin\"\n[fixed_prices]\nABROAD = 45\n"
	studyHeader = "day,period,zone,side,price,quantity,participant,id,kind,max_mw,efficiency,fixed_cost,price_to\n"
	studyLinks  = "from,to,capacity,tariff\nA,B,30,\nB,A,30,\nB,ABROAD,10,1\nABROAD,B,10,1\n"
)

// studyOrders returns the rows of two zones with a peak and a trough, and of what a participant has in them.
func studyOrders(peaker string) string {
	var rows strings.Builder
	for _, day := range slices.Sorted(maps.Keys(studyDays)) {
		for period := 1; period <= studyDays[day]; period++ {
			for z, zone := range []string{"A", "B"} {
				fmt.Fprintf(&rows, "%s,%d,%s,buy,,%d,retail,,,,,,\n", day, period, zone, 65+(period*(17+6*z))%140)
				for step := range 12 {
					fmt.Fprintf(&rows, "%s,%d,%s,sell,%d,20,power,,,,,,\n", day, period, zone, 5+25*z+(7+z)*step)
				}
			}
			if peaker != "" {
				fmt.Fprintf(&rows, "%s,%d,B,sell,31.5,15,%s,,,,,,\n", day, period, peaker)
			}
		}
	}
	return studyHeader + rows.String()
}

func studyMarket(t *testing.T, orders, links string) string {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, studyRules, dir, "market.toml")
	writeFile(t, orders, dir, "orders.csv")
	writeFile(t, links, dir, "links.csv")
	return dir
}

// onEveryDay returns rows that begin with an empty day, once for each day. It leaves out period 25 where there is none.
func onEveryDay(rows string) string {
	var dated strings.Builder
	for day, periods := range studyDays {
		for row := range strings.Lines(rows) {
			if periods == 25 || !strings.HasPrefix(row, ",25,") {
				dated.WriteString(day + row)
			}
		}
	}
	return dated.String()
}

func analysed(t *testing.T, args ...string) string {
	t.Helper()
	out := t.TempDir()
	gridclear(t, append(args, "--out", out)...)
	return out
}

// column returns one column of a table, by some others.
func column(t *testing.T, dir, table, name string, keys ...string) map[string]string {
	t.Helper()
	cells := map[string]string{}
	for _, row := range datatest.ReadCSV(t, dir, table) {
		cells[row.Key(keys...)] = row[name]
	}
	return cells
}

func wantSameCells(t *testing.T, what string, got, want map[string]string) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Errorf("%s: %d cells, and the replay has %d", what, len(got), len(want))
	}
	for key, cell := range want {
		if got[key] != cell {
			t.Fatalf("%s: %s has %q, and the replay %q", what, key, got[key], cell)
		}
	}
}

func exactSum(cells ...string) string {
	sum := new(big.Rat)
	for _, cell := range cells {
		term, _ := new(big.Rat).SetString(cell)
		sum.Add(sum, term)
	}
	return sum.RatString()
}

// wantTwoReplays holds a back-test's tables against the results of replays without and with the changes.
func wantTwoReplays(t *testing.T, out, before, after string) {
	t.Helper()
	spot := []string{"day", "period", "zone"}
	for name, replay := range map[string]string{"before": before, "after": after} {
		wantSameCells(t, "price_"+name, column(t, out, "backtest.csv", "price_"+name, spot...), column(t, replay, "prices.csv", "price", spot...))
		wantSameCells(t, "welfare_"+name, column(t, out, "backtest_days.csv", "welfare_"+name, "day"), column(t, replay, "days.csv", "welfare", "day"))
	}
	if maps.Equal(column(t, before, "prices.csv", "price", spot...), column(t, after, "prices.csv", "price", spot...)) {
		t.Error("the change moves no price, and so tests nothing")
	}
	volumes := map[string]float64{}
	for _, fill := range datatest.ReadCSV(t, after, "fills.csv") {
		if fill["participant"] == "new" {
			volumes[fill.Key(spot...)+fill["side"]] += fill.Float(t, "accepted")
		}
	}
	for _, row := range datatest.ReadCSV(t, out, "backtest.csv") {
		key := row.Key(spot...)
		if math.Abs(row.Float(t, "bought")-volumes[key+"buy"])+math.Abs(row.Float(t, "sold")-volumes[key+"sell"]) > 1e-9 {
			t.Fatalf("%v: the replay's fills buy %v and sell %v", row, volumes[key+"buy"], volumes[key+"sell"])
		}
	}
	rents := map[string][]string{}
	for replay, sign := range map[string]string{before: "-", after: ""} {
		for _, flow := range datatest.ReadCSV(t, replay, "flows.csv") {
			rents[flow["day"]] = append(rents[flow["day"]], strings.TrimPrefix(sign+flow["congestion_rent"], "--"))
		}
	}
	for _, day := range datatest.ReadCSV(t, out, "backtest_days.csv") {
		if got, want := exactSum(day["congestion_income_change"]), exactSum(rents[day["day"]]...); got != want {
			t.Errorf("%s: congestion income changes by %s, and in the replays by %s", day["day"], got, want)
		}
	}
}

func TestABacktestEqualsTwoReplays(t *testing.T) {
	const (
		battery  = ",,A,,2,60,new,cell,storage,20,0.9,,\n"
		tripled  = ",,A,,2,180,new,cell,storage,60,0.9,,\n"
		allKinds = ",7,B,sell,20,30,new,steps,,,,,\n,25,B,buy,99,30,new,late,,,,,\n,8,A,sell,10,40,new,slope,linear,,,,70\n" +
			",3,B,sell,35,20,new,run,block,,,,\n,4,B,sell,35,20,new,run,block,,,,\n,,A,buy,30,25,new,batch,flexible,,,,\n" +
			",5,B,sell,10,30,new,plant,complex,,,200,\n,6,B,sell,10,30,new,plant,complex,,,200,\n,,B,sell,,50,new,dam,hydro,20,,,\n"
	)
	orders := studyOrders("peaker")
	market := studyMarket(t, orders, studyLinks)
	before := replayed(t, market)
	added := func(rows string) string { return writeFile(t, studyHeader+rows, t.TempDir(), "added.csv") }
	for name, c := range map[string]struct {
		flags         []string
		orders, links string
		replayFlags   []string
	}{
		"a battery":  {flags: []string{"--orders", added(battery)}, orders: orders + onEveryDay(battery), links: studyLinks},
		"a scale":    {flags: []string{"--orders", added(battery), "--scale", "3"}, orders: orders + onEveryDay(tripled), links: studyLinks},
		"every kind": {flags: []string{"--orders", added(allKinds)}, orders: orders + onEveryDay(allKinds), links: studyLinks},
		"links and capacity": {
			flags: []string{
				"--links", writeFile(t, "from,to,capacity,loss\nA,B,45,0.02\n", t.TempDir(), "cable.csv"),
				"--add-capacity", "B:A=-40", "--add-capacity", "A:ABROAD=7.5",
			},
			orders: orders, links: "from,to,capacity,tariff,loss\nA,B,45,,0.02\nB,A,0,,\nB,ABROAD,10,1,\nABROAD,B,10,1,\nA,ABROAD,7.5,,\n",
		},
		"a participant and a rule": {
			flags:  []string{"--without", "peaker", "--change", "price_rule=lowest"},
			orders: studyOrders(""), links: studyLinks, replayFlags: []string{"--set", "price_rule=lowest"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			out := analysed(t, append([]string{"backtest", market}, c.flags...)...)
			after := replayed(t, append(c.replayFlags, studyMarket(t, c.orders, c.links))...)
			wantTwoReplays(t, out, before, after)
			if name != "a battery" {
				return
			}
			earned := map[string][]string{}
			for _, row := range datatest.ReadCSV(t, out, "backtest.csv") {
				amount := (row.Float(t, "price_after")-2)*row.Float(t, "sold") - row.Float(t, "price_after")*row.Float(t, "bought")
				earned[row["day"]] = append(earned[row["day"]], fmt.Sprintf("%.5f", amount))
			}
			for _, day := range datatest.ReadCSV(t, out, "backtest_days.csv") {
				if exactSum(day["profit"]) != exactSum(earned[day["day"]]...) {
					t.Errorf("%v: the periods earn %s", day, exactSum(earned[day["day"]]...))
				}
			}
		})
	}
}

// wantBounds holds each day to profit ≤ the gain in welfare ≤ the price-taker's profit, within
// what rounding to ticks allows. On some day both must hold strictly.
func wantBounds(t *testing.T, out string, rounding float64) {
	t.Helper()
	isStrict := false
	for _, day := range datatest.ReadCSV(t, out, "backtest_days.csv") {
		profit := day.Float(t, "profit")
		gain := day.Float(t, "welfare_after") - day.Float(t, "welfare_before")
		most := day.Float(t, "price_taker_profit")
		if profit > gain+rounding || gain > most+rounding {
			t.Errorf("%v: the gain in welfare is %v", day, gain)
		}
		isStrict = isStrict || rounding < profit && profit+rounding < gain && gain+rounding < most
	}
	if !isStrict {
		t.Error("the battery moves no price, and so tests nothing")
	}
}

func batteryIn(t *testing.T, zone string, mw int) string {
	t.Helper()
	return writeFile(t, fmt.Sprintf("zone,kind,quantity,max_mw,efficiency\n%s,storage,%d,%d,0.88\n", zone, 4*mw, mw), t.TempDir(), "battery.csv")
}

func TestABatteryEarnsLessThanItAddsAndAddsLessThanAPriceTakerEarns(t *testing.T) {
	market := studyMarket(t, studyOrders(""), studyLinks)
	wantBounds(t, analysed(t, "backtest", market, "--orders", batteryIn(t, "B", 10), "--scale", "0.5,1,2,5,10"), 1)

	// Where the price is fixed, the three are one.
	for _, day := range datatest.ReadCSV(t, analysed(t, "backtest", market, "--orders", batteryIn(t, "ABROAD", 10)), "backtest_days.csv") {
		if day["profit"] != "0" || day["price_taker_profit"] != "0" || day["welfare_after"] != day["welfare_before"] {
			t.Errorf("at a fixed price: %v", day)
		}
	}
	for data, zone := range map[string]string{"italy": "SICI", "jepx": "TOKYO"} {
		t.Run(data, func(t *testing.T) {
			const rounding = 250 // a tick of 0.001 MW at 250 JPY/kWh
			wantBounds(t, analysed(t, "backtest", datatest.Path(t, data), "--orders", batteryIn(t, zone, 300), "--scale", "1,5"), rounding)
		})
	}
}

func TestEachSensitivityEqualsAReplay(t *testing.T) {
	orders := studyOrders("") + onEveryDay(",,A,,2,60,power,cell,storage,20,0.9,,\n")
	got := column(t, analysed(t, "sensitivity", studyMarket(t, orders, studyLinks), "--mw", "25,-12.5"), "sensitivity.csv", "price", "day", "period", "zone", "mw")
	want := map[string]string{}
	for _, zone := range []string{"A", "ABROAD", "B"} {
		for mw, row := range map[string]string{"25": "buy,,25", "-12.5": "sell,,12.5"} {
			more := orders
			for day, periods := range studyDays {
				for period := 1; period <= periods; period++ {
					more += fmt.Sprintf("%s,%d,%s,%s,,,,,,,\n", day, period, zone, row)
				}
			}
			for _, price := range datatest.ReadCSV(t, replayed(t, studyMarket(t, more, studyLinks)), "prices.csv") {
				if price["zone"] == zone {
					want[price.Key("day", "period", "zone")+mw+" "] = price["price"]
				}
			}
		}
	}
	wantSameCells(t, "price", got, want)
}

func TestABacktestGivesTheSameBytesOnAnyNumberOfCores(t *testing.T) {
	days := filepath.Join(t.TempDir(), "days")
	gridclear(t, "demo", "--days", "6", "--steps", "1500", "--write", days)
	var outs []string
	for _, cores := range []string{"1", "5"} {
		t.Setenv("GOMAXPROCS", cores)
		outs = append(outs, analysed(t, "backtest", days, "--orders", "../../examples/backtest/battery.csv", "--scale", "1,5", "--format", "csv,parquet"))
	}
	for _, name := range []string{"backtest.csv", "backtest_days.csv", "backtest.parquet", "backtest.html"} {
		if readFile(t, outs[0], name) != readFile(t, outs[1], name) {
			t.Errorf("%s differs", name)
		}
	}
	wantBounds(t, outs[0], 100)
}

func TestWrittenDaysReplayAsTheDemo(t *testing.T) {
	days := filepath.Join(t.TempDir(), "days")
	gridclear(t, "demo", "--steps", "1500", "--write", days)
	demo := analysed(t, "demo", "--steps", "1500")
	replay := replayed(t, days)
	for _, name := range []string{"prices.csv", "flows.csv", "days.csv"} {
		if readFile(t, demo, name) != readFile(t, replay, name) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestFoldersCompareAlikeInEveryFormat(t *testing.T) {
	markets := []string{studyMarket(t, studyOrders(""), studyLinks), studyMarket(t, studyOrders("peaker"), studyLinks)}
	var want string
	for _, formats := range [][2]string{{"csv", "jsonl"}, {"parquet", "arrow"}, {"a44", "a44"}} {
		a := replayed(t, markets[0], "--format", formats[0])
		b := replayed(t, markets[1], "--format", formats[1])
		out := analysed(t, "compare", a, b)
		got := readFile(t, out, "compare.csv") + readFile(t, out, "compare_zones.csv") + readFile(t, out, "compare_hours.csv")
		if want == "" {
			want = got
			wantSameCells(t, "price_a", column(t, out, "compare.csv", "price_a", "day", "period", "zone"), column(t, a, "prices.csv", "price", "day", "period", "zone"))
		}
		if got != want {
			t.Errorf("%v: got\n%s\nwant\n%s", formats, got, want)
		}
	}
}

func TestPricesThatASpreadsheetSavedCompareAsWritten(t *testing.T) {
	written := writeFile(t, "day,period,start,zone,price\n2025-04-01,1,2025-04-01T00:00:00+02:00,A,1250.5\n", t.TempDir(), "prices.csv")
	for _, saved := range []string{
		"sep=;\r\nDay;Period;Start;Zone;Price\r\n1 Apr 2025;1;2025-04-01T00:00:00+02:00;A;1.250,50\r\n;;;;\r\n",
		"Results\n\nday\tperiod\tstart\tzone\tprice\n4/1/2025\t1.0\t2025-04-01 00:00:00+0200\tA\t1250.5\n",
	} {
		got := gridclear(t, "compare", written, writeFile(t, saved, t.TempDir(), "prices.csv"), "--dates", "mdy")
		if !strings.Contains(got, "\n0 of 1 price") {
			t.Errorf("%q gives\n%s", saved, got)
		}
	}
}

func TestAStudySaysThatItLeavesTheNetworkOut(t *testing.T) {
	for market, hasNetwork := range map[string]bool{"triangle": true, "two-zones": false} {
		got := gridclear(t, "sensitivity", "../../examples/"+market, "--mw", "10")
		if strings.Contains(got, "The network is left out") != hasNetwork {
			t.Errorf("%s gives\n%s", market, got)
		}
	}
}
