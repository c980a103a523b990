package flowfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/tracing"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/internal/files/input"
)

const (
	twoNodes = "node,load,generation,price\nA,0,10,5\nB,9,,\n"
	oneFlow  = "from,to,flow,received\nA,B,10,9\n"
)

func readText(nodes, flows string) (*PowerFlow, error) {
	file := func(name, text string) input.File {
		return input.File{Path: name, Name: name, Open: input.Bytes([]byte(text))}
	}
	return read(file("nodes.csv", nodes), file("flows.csv", flows), dialect.Options{})
}

func TestRead(t *testing.T) {
	p, err := readText(twoNodes+"A,,30,1\n", oneFlow+"A,B,4,\nB,A,,3\nB,A,-9,-10\nB,A,-10,-9\nA,B,1,-1\n")
	if err != nil {
		t.Fatal(err)
	}
	want := "[A B] [{0 40 80} {9 0 0}] [{0 1 10 9} {0 1 4 4} {1 0 3 3} {1 0 -9 -10} {1 0 -9 -10} {0 1 1 -1}]"
	if got := fmt.Sprint(p.Names, p.Nodes, p.Flows); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestIdleGeneratorsAndNegativeLoadsAreTraced(t *testing.T) {
	for _, hill := range []string{"HILL,0,60,10\nHILL,0,0,25\n", "HILL,-10,50,12\n"} {
		p, err := readText("node,load,generation,price\n"+hill+"TOWN,100,40,30\n", "from,to,flow\nHILL,TOWN,60\n")
		if err != nil {
			t.Fatal(err)
		}
		traced, err := tracing.Trace(p.Nodes, p.Flows)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%.6f", traced.Prices); got != "[10.000000 18.000000]" {
			t.Errorf("with %q the prices are %s", hill, got)
		}
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for want, extra := range map[string][2]string{
		"nodes.csv line 4: the row Total adds up":             {"Total,9,10,5\n"},
		"nodes.csv line 4: node is missing":                   {",1,0,\n"},
		"nodes.csv line 4: node C has a negative generation":  {"C,0,-1,3\n"},
		"nodes.csv line 4: node C has generation, but no pri": {"C,0,1,\n"},
		"nodes.csv line 4: node B is listed twice":            {"B,9,0,\n"},
		"nodes.csv line 4: load 1e30 is too large":            {"C,1e30,0,\n"},
		`flows.csv line 3: to "C" is not in the table`:        {"", "A,C,1,\n"},
		"flows.csv line 3: the line joins node A to itself":   {"", "A,A,1,\n"},
		"flows.csv line 3: flow is missing":                   {"", "A,B,,\n"},
	} {
		if _, err := readText(twoNodes+extra[0], oneFlow+extra[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(twoNodes, oneFlow)
	f.Add("bus;demand;generation;price\n1;2,5;2,5;-3\n2;0;0;\n", "from,to,sent\n1,2,-0\n")
	f.Fuzz(func(t *testing.T, nodes, flows string) {
		p, err := readText(nodes, flows)
		if err != nil {
			return
		}
		if _, err := tracing.Trace(p.Nodes, p.Flows); err != nil && !strings.Contains(err.Error(), "circulates") {
			t.Errorf("the reader passed what cannot be traced: %v", err)
		}
	})
}
