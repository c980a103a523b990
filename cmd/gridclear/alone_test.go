package main

import (
	"path/filepath"
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

func TestItalysZonesAloneAreAReplayWithoutTheLinks(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays ten days twice")
	}
	italy := datatest.Path(t, "italy")
	unlinked, err := filepath.Glob(filepath.Join(italy, "orders*"))
	if err != nil {
		t.Fatal(err)
	}
	unlinked = append(unlinked, filepath.Join(italy, "market.toml"))
	want := datatest.ReadCSV(t, replayed(t, unlinked...), "prices.csv")
	got := datatest.ReadCSV(t, replayed(t, italy), "zones_alone.csv")
	if len(got) != len(want) || len(got) < 1680 {
		t.Fatalf("there are %d rows, and %d without the links", len(got), len(want))
	}
	for i, row := range got {
		want[i]["volume"] = want[i]["sold"]
		for column, value := range row {
			if value != want[i][column] {
				t.Fatalf("the %s of %v differs from that of %v", column, row, want[i])
			}
		}
	}
}
