package check_test

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/internal/testing/booktest"
	"github.com/gridclear/gridclear/schemas"
)

// The plant h, in zone Z, offers 30 MWh at up to 20 MW.
func TestHydro(t *testing.T) {
	const market = "Z sells s 50@10; Z buys d 40@any;"
	offered := []schemas.Order{{
		ID: "h", Zone: "Z", Side: schemas.Sell, Kind: schemas.KindHydro,
		Steps: []schemas.Step{{Quantity: booktest.Power(t, "30")}}, Terms: &schemas.Terms{MaxPower: booktest.Power(t, "20")},
	}}
	for _, c := range []struct {
		periods        []string
		unplaced, want string
	}{
		{[]string{market + "Z sells h 20@firm", market + "Z sells h 10@firm"}, "0", ""},
		{[]string{market + "Z sells h 20@firm", "Z buys d 4@any; Z sells h 4@firm"}, "6", ""},
		{[]string{market + "Z sells h 20@firm", market + "Z sells h 9.999@firm"}, "0", "29999 placed and 0 unplaced of 30000"},
		{[]string{market + "Z sells h 20@firm", market + "Z sells h 20@firm"}, "0", "40000 placed"},
		{[]string{market + "Z sells h 30@firm"}, "0", "above its limit"},
		{[]string{market + "Z sells h 20@firm", market}, "10", "period 2: hydro order h has energy unplaced that zone Z would take"},
		{[]string{"Y sells wind 5@any; link Y Z 9; Z buys d 22@any; Z sells h 20@firm"}, "10", "displaces price-independent supply"},
		{[]string{market + "Y sells h 5@firm; link Y Z 9"}, "25", "not offered there"},
		{[]string{market + "Z sells h 20@any"}, "10", "not firm"},
	} {
		var books []schemas.Book
		var outcomes []*schemas.Outcome
		for i, text := range c.periods {
			book := booktest.Book(t, text)
			book.Period = i + 1
			if last := &book.Orders[len(book.Orders)-1]; last.ID == "h" {
				last.Kind, last.Steps[0].Price = schemas.KindHydro, book.Limits.Floor
			}
			outcome, _, err := zonal.Clear(t.Context(), book)
			if err != nil {
				t.Fatal(err)
			}
			books, outcomes = append(books, *book), append(outcomes, outcome)
		}
		err := check.Hydro(offered, []schemas.Power{booktest.Power(t, c.unplaced)}, books, outcomes)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.periods, err, c.want)
		}
	}
}
