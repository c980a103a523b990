package folder_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

const (
	quarterHours = "period = \"15m\"\n"
	orderHeader  = "day,period,zone,side,price,quantity,kind,id"
	twoZones     = orderHeader + "\n2025-04-01,1,A,sell,10,5,,\n2025-04-01,1,B,buy,20,5,,\n"
)

// writeMarket returns a folder of quarter hours with orders in the zones A and B, and these files.
func writeMarket(t *testing.T, files map[string]string) string {
	t.Helper()
	all := map[string]string{"market.toml": quarterHours, "orders.csv": twoZones}
	maps.Copy(all, files)
	path := t.TempDir()
	for name, content := range all {
		if err := os.WriteFile(filepath.Join(path, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return path
}

// firstDay reads a market, and returns its first day and the notes on its files.
func firstDay(t *testing.T, paths ...string) (in *day.Input, notes []string, err error) {
	t.Helper()
	note := func(text string) { notes = append(notes, text) }
	market, err := folder.Open(paths, folder.Options{Table: dialect.Options{Note: note}})
	if err != nil {
		return nil, notes, err
	}
	t.Cleanup(func() { _ = market.Close() })
	if err := market.Prepare(ingest.MaxSubmissionBytes); err != nil {
		return nil, notes, err
	}
	recording, err := market.Day(market.Days()[0])
	if err != nil {
		return nil, notes, err
	}
	in, err = recording.Input(market.Setup(), market.Days()[0])
	return in, notes, err
}

func TestABadTermOrBorderGetsItsFileLineAndCause(t *testing.T) {
	store := func(columns, cells string) string {
		return orderHeader + ",max_mw," + columns + "\n2025-04-01,,A,,2,100,storage,s,10," + cells + "\n"
	}
	step := func(period int, kind, column, cell string) string {
		return fmt.Sprintf("%s,%s\n2025-04-01,%d,A,buy,2,100,%s,o,%s\n", orderHeader, column, period, kind, cell)
	}
	const orders, domain, fixed = "orders-new.csv", "name,ram,ptdf_A,ptdf_B\n", "day,period,zone,price\n"
	for _, c := range []struct{ file, content, want string }{
		{orders, store("efficiency", "1.2"), "line 2: efficiency 1.2 is not between 0 and 1"},
		{orders, store("efficiency", "0"), "line 2: efficiency 0 is too small"},
		{orders, store("efficiency (%)", "85"), `line 1: the column "efficiency (%)" is in %`},
		{orders, store("start_mwh", "101"), "line 2: start_mwh 101 is more than the store holds"},
		{orders, store("start_mwh", "-1"), "line 2: start_mwh -1 is negative"},
		{orders, store("end_mwh", "101"), "line 2: end_mwh 101 is more than the store holds"},
		{orders, store("charge_mw,end_mwh", "1,25"), "line 2: end_mwh 25 cannot be reached"},
		{orders, store("duration", "60m"), "line 2: duration belongs to a step order"},
		{orders, orderHeader + "\n2025-04-01,,A,,2,100,storage,s\n", "line 2: max_mw is missing"},
		{orders, orderHeader + ",max_mw\n2025-04-01,,A,buy,2,100,storage,s,1\n", "line 2: side must be sell or empty"},
		{orders, orderHeader + ",max_mw\n2025-04-01,,A,,-2,100,storage,s,1\n", "line 2: price -2 is negative"},
		{orders, orderHeader + ",max_mw\n2025-04-01,,A,,2,100,battery,s,1\n", `line 2: kind "battery" is not one of`},
		{orders, step(1, "storage", "max_mw", "1"), "line 2: period must be left out"},
		{orders, step(1, "", "duration", "20m"), "line 2: duration 20m does not fit the market's periods"},
		{orders, step(1, "", "duration", "-60m"), `line 2: duration "-60m" is not a length of time`},
		{orders, step(94, "", "duration", "1h"), "line 2: duration 60m from period 94 runs past the day's end"},
		{orders, step(1, "", "duration", "60m") + "2025-04-01,5,A,buy,2,100,,o,30m\n", "line 3: order o: a row with another duration needs another id"},
		{orders, step(1, "", "ramp_up", "5"), "line 2: ramp_up belongs to a complex order"},
		{orders, step(1, "block", "scheduled_stop", "yes"), "line 2: scheduled_stop belongs to a complex order"},
		{orders, step(1, "complex", "ramp_down", "-5"), "line 2: ramp_down -5 is negative"},
		{orders, step(1, "complex", "ramp_up (MW/min)", "5"), "line 1: the header gives quantities in"},
		{orders, step(1, "complex", "variable_cost", "5"), "line 2: variable_cost belongs to an order that sells"},

		{"links.csv", "from,to,capacity,ramp\nA,B,5,-1\n", "line 2: link A to B: ramp -1 is negative"},
		{"links.csv", "from,to,capacity,ramp,flow_before\nA,B,5,1,0.00001\n", "line 2: link A to B: flow_before"},
		{"links.csv", "from,to,capacity,name\nA,B,5,x\nA,B,5,y\nA,B,6,x\n", "line 4: link A to B: to is given twice"},
		{"links.csv", "from,to,capacity,name\nA,B,5,cable\nB,A,5,Cable\n", `line 3: the link between A and B is called "Cable" here and "cable" in`},

		{"domain.csv", "region," + domain + "core,l,1,1,0\nCORE.,m,1,1,0\n", `line 3: the region is called "CORE." here and "core" in`},
		{"domain.csv", "name,ram,ptdf_A,ptdf_C\nl,1,1,0\n", `line 1: the column "ptdf_C" is of an unknown zone`},
		{"domain.csv", "name,ram,ptdf_A,PTDF a\nl,1,1,0\n", "line 1: "},
		{"domain.csv", domain + "l,,1,0\n", "line 2: constraint l: ram is missing"},
		{"domain.csv", domain + ",1,1,0\n", "line 2: constraint #1: name"},
		{"domain.csv", domain + "l,1,60,0\n", "line 2: constraint l: ptdf 60 of zone A is beyond"},
		{"domain.csv", domain + "l,1,n/a,0\n", "line 2: ptdf_A"},
		{"domain.csv", domain + "l,1,1,0\nl,2,1,0\n", "line 3: constraint l: name is given twice"},
		{"domain.csv", "day,period," + domain + "2025-04-01,97,l,1,1,0\n", "line 2: constraint l: period 97 does not exist"},
		{"domain.csv", "hour," + domain + "1,l,1,1,0\n", "line 1: the header calls the periods hours"},

		{"fixed_prices.csv", fixed + "2025-04-01,1,B,4500\n", "line 2: fixed price of B: price 4500 is above the cap of 4000"},
		{"fixed_prices.csv", fixed + ",,B,1.005\n", "line 2: fixed price of B: price 1.005 is not a multiple"},
		{"fixed_prices.csv", fixed + ",1,B,\n", "line 2: fixed price of B: price is missing"},
		{"fixed_prices.csv", fixed + "2025-04-01,97,B,1\n", "line 2: fixed price of B: period 97 does not exist"},
		{"fixed_prices.csv", fixed + ",1,B,1\n,1,B,2\n", "line 3: fixed price of B: zone is given twice"},
		{"fixed_prices.csv", fixed + ",1,C,1\n", `line 2: zone "C" has a fixed price, and is unknown`},
		{"fixed_prices.csv", "zone,price (GBP/MWh)\nB,1\n", "line 1: the header gives prices in"},
	} {
		_, _, err := firstDay(t, writeMarket(t, map[string]string{c.file: c.content}))
		line, cause, _ := strings.Cut(c.want, ": ")
		if err == nil || !strings.Contains(err.Error(), c.file+" "+line+": ") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s\n got %v\nwant %s", c.content, err, c.want)
		}
	}
}

func TestTheMostSpecificRowOfEachListReachesTheBooks(t *testing.T) {
	in, _, err := firstDay(t, writeMarket(t, map[string]string{
		"market.toml":      quarterHours + "fixed_prices = {B = 1}",
		"links.csv":        "from,to,capacity,name,ramp,flow_before,period\nA,B,5,x,2,1,\nA,B,6,y,,,\nA,B,-7,y,,,2\n",
		"domain.csv":       "day,period,name,ram,PTDF a,ptdf_B\n,,l,1,0.5,\n,2,l,2,0.5,\n2025-04-01,3,l,3,0.5,0\n2025-04-02,,l,4,1,1\n",
		"fixed_prices.csv": "day,period,zone,price\n,2,B,2\n,3,B,9\n2025-04-01,3,B,3\n2025-04-02,,B,4\n",
	}))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{
		"x 5000 {2000 true} {1000 true}, y 6000 {0 false} {0 false}, [{ [A] [{l 1000 [0.5]}]}] map[B:100]",
		"x 5000 {2000 true} {0 false}, y -7000 {0 false} {0 false}, [{ [A] [{l 2000 [0.5]}]}] map[B:200]",
		"x 5000 {2000 true} {0 false}, y 6000 {0 false} {0 false}, [{ [A B] [{l 3000 [0.5 0]}]}] map[B:300]",
	} {
		book := in.Books[i]
		got := ""
		for _, link := range book.Links {
			got += fmt.Sprintf("%s %d %v %v, ", link.Name, link.Capacity, link.Ramp, link.FlowBefore)
		}
		got += fmt.Sprint(book.Regions, book.FixedPrices)
		if got != want {
			t.Errorf("period %d:\n got %s\nwant %s", i+1, got, want)
		}
	}
}

func TestAStoreAndALongOrderAreCountedInPeriods(t *testing.T) {
	in, _, err := firstDay(t, writeMarket(t, map[string]string{"orders-new.csv": orderHeader + ",max_mw,start_mwh,duration\n" +
		"2025-04-01,,A,,,100,storage,a-store,10,20,15m\n2025-04-01,5,A,buy,8,10,,b-long,,,1h\n2025-04-01,5,A,buy,8,10,,plain,,,15m\n"}))
	if err != nil {
		t.Fatal(err)
	}
	if len(in.DayWide) != 2 || len(in.Books[4].Orders) != 1 {
		t.Fatalf("the day-wide orders are %+v", in.DayWide)
	}
	store := in.DayWide[0]
	got := fmt.Sprintln(store.Side, store.Steps[0].Quantity, store.Terms.ChargePower, store.Terms.Efficiency, store.Terms.EndLevel)
	if want := fmt.Sprintln(schemas.Sell, 400_000, 10_000, schemas.Whole, 80_000); got != want {
		t.Errorf("the store is %swant %s", got, want)
	}
	if long := in.DayWide[1]; long.Kind != schemas.KindLong || long.Terms.Span != 4 {
		t.Errorf("the long order is a %s of %d periods", long.Kind, long.Terms.Span)
	}
}

func TestBordersThatAreValidButLookWrongAreNoted(t *testing.T) {
	const links = "from,to,capacity,ramp,flow_before\n"
	for _, c := range []struct{ file, content, want string }{
		{"links.csv", links + "A,B,50,10,20\nB,A,50,10,-20\n", ""},
		{"links.csv", links + "A,B,50,10,20\nB,A,50,,\n", ""},
		{"links.csv", links + "A,B,50,10,20\nB,A,50,10,0\n", "line 2: flow_before is a net flow, so the way back should have -20"},
		{"links.csv", links + "A,B,50,10,20\nB,A,50,10,\n", "line 2: flow_before is a net flow, so the way back should have -20"},
		{"links.csv", links + "A,B,50,,20\n", "line 2: flow_before has no effect"},
		{"domain.csv", "region,name,ram,ptdf_A,ptdf_B\ncore,l,1,1,0\n,m,1,1,0\n", "line 3: the rows that name no region form one of their own"},
		{"fixed_prices.csv", "period,zone,price\n,B,1\n", ""},
		{"fixed_prices.csv", "period,zone,price\n1,B,1\n2,B,1\n", ""},
		{"fixed_prices.csv", "period,zone,price\n1,B,1\n3,B,1\n", "line 2: the fixed price of B is given here, but not for 2025-04-01 period 2"},
	} {
		later := orderHeader + "\n2025-04-01,2,A,sell,10,5,,\n"
		_, notes, err := firstDay(t, writeMarket(t, map[string]string{c.file: c.content, "orders-later.csv": later}))
		if err != nil {
			t.Fatal(err)
		}
		notes = slices.DeleteFunc(notes, func(note string) bool { return !strings.Contains(note, c.file) })
		if len(notes) != min(1, len(c.want)) || !strings.Contains(strings.Join(notes, ""), c.want) {
			t.Errorf("%s\n got %q\nwant %s", c.content, notes, c.want)
		}
	}
}

func TestTheFlowBasedRegionIsReadWhole(t *testing.T) {
	in, _, err := firstDay(t, datatest.Path(t, "region"))
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for _, book := range in.Books {
		rows += len(book.Regions[0].Constraints)
	}
	got := fmt.Sprint(rows, len(in.Books[0].Regions[0].Zones), len(in.DayWide), in.Books[0].Links[0].Ramp)
	if want := "9600 12 6 {150000 true}"; got != want {
		t.Errorf("rows, zones, day-wide orders and a ramp: got %s, want %s", got, want)
	}
}
