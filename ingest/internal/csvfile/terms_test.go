package csvfile

import (
	"testing"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

func TestDurationsAreSpelledInMinutes(t *testing.T) {
	for _, text := range []string{"90m", "90", "90 min", "90 Minutes", "1h30m", "1.5h", "1,5 hours", "PT1H30M", "1:30", "01:30:00"} {
		if got := duration(text, ""); got != "90m" {
			t.Errorf("%q is %q", text, got)
		}
	}
	if got := duration("2", "h"); got != "120m" {
		t.Errorf("2 under a header in hours is %q", got)
	}
	if got := duration("a while", ""); got != "a while" {
		t.Errorf("what is no duration became %q", got)
	}
}

func TestTablesOfTheDayModel(t *testing.T) {
	const order = "day,period,zone,side,price,quantity,kind,"
	for _, c := range []struct {
		reader        exchange.Reader
		content, want string
	}{
		{Orders{}, order + "Max MW,Round-trip efficiency\n20250401,,N,,2,100,Storage,80,0.8\n20250401,1,N,buy,1,2,,0,0\n",
			"2025-04-01 0 N storage 2 100 max_mw=80 efficiency=0.8|2025-04-01 1 N buy 1 2"},
		{Orders{}, order + "ramp_up,scheduled_stop\n20250401,1,N,sell,1,2,complex,0,Yes\n20250401,2,N,sell,1,2,complex,,FALSE\n",
			"2025-04-01 1 N sell complex 1 2 ramp_up=0 scheduled_stop=true|2025-04-01 2 N sell complex 1 2"},
		{Orders{}, order + "scheduled_stop\n20250401,1,N,sell,1,2,complex,maybe\n", `f.csv line 2: scheduled_stop "maybe" is neither true nor false`},
		{Links{}, "from,to,capacity,Link name,Ramp (MW),flow_before\nA,B,-30,cable,60,-5\n", "0 A B -30 cable 60 -5"},
		{Domain{}, "CNEC;RAM (MW);PTDF A;ptdf_B-2;Hour;region\nline;-1,5;0,6;;3;core\nother;9;0;-2E-1;;\n",
			"3 core line -1.5 A=0.6|0 other 9 A=0 B-2=-2E-1"},
		{Domain{}, "name,ram,A\nline,1,0.5\n", "f.csv line 1: the header has no column of factors: give one for each zone of the region, as ptdf_NORTH"},
		{Domain{}, "name,ram,ptdf\nline,1,0.5\n", `f.csv line 1: the column "ptdf" names no zone: write it as ptdf_NORTH`},
		{FixedPrices{}, "Date;Hour;Area;Price (EUR/MWh)\n13.04.2025;2;N;-4,5\n;;N;7\n", "2025-04-13 2 N -4.5|0 N 7"},
	} {
		if got := rowstest.Read(c.reader, rowstest.File("f.csv", c.content)); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.content, got, c.want)
		}
	}
}
