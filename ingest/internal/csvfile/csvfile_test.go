package csvfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

func TestOrders(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"synonyms", "Volume (MW);Bid/Offer;Hour;Limit price;Bidding Zone;Delivery date\n1.200,5;Offer;3;45,5;N;13.04.2025\n7;BID;3;;N;13.04.2025\n",
			"2025-04-13 3 N sell 45.5 1200.5|2025-04-13 3 N buy 7"},
		{"sides as types", "date,hour,area,type,price,mw\n20250401,1,N,Demand,1,2\n20250401,1,N,supply,1,2\n20250401,1,N,hold,1,2\n",
			"2025-04-01 1 N buy 1 2|2025-04-01 1 N sell 1 2|2025-04-01 1 N hold 1 2"},
		{"fuels and kinds as types", "day,period,zone,side,price,quantity,type\n20250401,1,N,sell,1,2,hydro\n20250401,,N,sell,,2,Hydro\n20250401,1,N,sell,1,2,block\n20250401,1,N,sell,1,2,gas\n",
			`warning: orders.csv line 2: the column type holds values that are not read, as "hydro"|` +
				"2025-04-01 1 N sell 1 2|2025-04-01 0 N sell hydro 2|2025-04-01 1 N sell block 1 2|2025-04-01 1 N sell 1 2"},
		{"terms", "day,period,zone,side,price,quantity,Kind,Order ID,participant,Min Ratio,fixed-cost,parent\n20250401,1,N,sell,1,2,BLOCK,b,p,0.5,0,a\n20250401,1,N,sell,1,2,,,,,0,\n",
			"2025-04-01 1 p b N sell block 1 2 min_ratio=0.5 parent=a|2025-04-01 1 N sell 1 2"},
		{"hours from 0", "day,hour,zone,side,price,quantity\n20250401,0,N,sell,1,2\n", "orders.csv line 2: period 0 does not exist: periods count from 1"},
		{"no day", "day,period,zone,side,price,quantity\n,1,N,sell,1,2\n", "orders.csv line 2: day is missing"},
		{"kW", "day,period,zone,side,price,quantity_kw\n", `orders.csv line 1: the column "quantity_kw" is in kw: give power in MW, and shares as fractions of 1`},
	} {
		if got := rowstest.Read(Orders{}, rowstest.File("orders.csv", c.content)); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestLinks(t *testing.T) {
	got := rowstest.Read(Links{}, rowstest.File("links.tsv", "To zone\tFrom zone\tATC [MW]\tLosses\tDate\tHour\nB\tA\t1 500\t0,02\t\t\nA\tB\t9\t\t1 Apr 2025\t2\n"))
	if want := "0 A B 1500 0.02|2025-04-01 2 B A 9"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPrices(t *testing.T) {
	var got []string
	err := ReadPrices(rowstest.File("p.csv", "date;hour;area;bus;MCP\n20250401;1;N;;4,5\n20250401;2;N;7;\n20250401;;N;;1\n"), dialect.Options{}, func(p rows.Price) error {
		got = append(got, fmt.Sprint(p.Day, "/", p.Period, "/", p.Zone, "/", p.Node, "/", p.Price))
		return nil
	})
	if want := "[2025-04-01/1/N//4.5 2025-04-01/2//7/] p.csv line 4: a price needs a day, a period, and a zone or a node"; fmt.Sprint(got, " ", err) != want {
		t.Errorf("got %v and %v", got, err)
	}
}

func FuzzOrdersAndLinks(f *testing.F) {
	f.Add("day,period,zone,side,price,quantity,kind,max_mw\n2025-04-01,,N,sell,,1200.5,hydro,7\n")
	f.Add("Title\nFrom;To;Capacity (MW);Date\nA;B;1.200,5;13/04/2025\n")
	f.Add("day,period,zone,side,price,quantity,kind,max_mw,efficiency,duration,scheduled_stop\n2025-04-01,,N,,2,9,storage,7,0.8,PT1H,x\n")
	f.Add("from,to,capacity,name,ramp,flow_before\nA,B,-30,cable,60,-5\n")
	f.Add("day;period;region;name;ram;ptdf_A;PTDF B\n2025-04-01;2;core;line;-1,5;0,6;\n")
	f.Add("day,period,zone,price\n2025-04-01,2,N,-4.5\n")
	f.Fuzz(func(t *testing.T, content string) {
		for _, format := range []exchange.Reader{Orders{}, Links{}, Domain{}, FixedPrices{}} {
			err := format.Read(rowstest.Recognised(format, rowstest.File("f.csv", content)), dialect.Options{}, &rowstest.Sink{})
			if err != nil && !strings.HasPrefix(err.Error(), "f.csv") {
				t.Fatalf("the error names no file: %v", err)
			}
		}
	})
}
