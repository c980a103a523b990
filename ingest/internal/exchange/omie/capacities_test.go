package omie_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

// capacities invents a day on which Spain imports from France in period 1, and exports in period 2.
func capacities(date string, periods int, label func(period int) string) string {
	text := "OMIE - Mercado de electricidad;;;" + date + ";Capacidad y ocupación;;;;\n\n" +
		"Periodo;Fecha;Frontera;Capacidad importación;Ocupación Importación;Capacidad libre de importación;" +
		"Capacidad exportación;Ocupación exportación;Capacidad libre de exportación;\n"
	for period := 1; period <= periods; period++ {
		france := "-900,0;0;0;900,0;0;0"
		switch label(period) {
		case "1", "H1Q1", "H1Q2", "H1Q3", "H1Q4":
			france = "-1.500,0;-1.200,5;0;900,0;0;0"
		case "2":
			france = "-900,0;0;0;900,0;40,0;0"
		}
		for border, cells := range []string{"-2.000,0;0;0;3.000,5;77,0;0", france, "-60,0;0;0;60,0;0;0", "-600,0;0;0;900,0;300,0;0"} {
			text += fmt.Sprintf("%s;%s;%d;%s;\n", label(period), date, border+2, cells)
		}
	}
	return text + ";;;;;;;;;\n"
}

func numbered(period int) string { return fmt.Sprint(period) }

func quartered(period int) string { return fmt.Sprintf("H%dQ%d", (period+3)/4, (period-1)%4+1) }

// readDay returns the rows of a day with one step, without that step.
func readDay(date string, lastPeriod int, name, text string) string {
	got := rowstest.Read(omie.Reader{}, rowstest.File(name, text),
		rowstest.File("CAB_"+date+".1", cab), rowstest.File("DET_"+date+".1", detail(1, lastPeriod, 0, 0, 1, 1, 0, 0)))
	return strings.Trim(strings.Replace(got, fmt.Sprintf("%s-%s-%s %d TOWN 1 ES buy 1.000 1.0", date[:4], date[4:6], date[6:], lastPeriod), "", 1), "|")
}

func TestCapacitiesGiveTheLinksAndTheTradeWithFrance(t *testing.T) {
	text := capacities("01/04/2025", 24, numbered)
	latin1, err := charmap.ISO8859_1.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	const want = "2025-04-01 1 ES PT 3000.5|2025-04-01 1 PT ES 2000|2025-04-01 1 FR-1 ES sell 1200.5|" +
		"2025-04-01 2 ES PT 3000.5|2025-04-01 2 PT ES 2000|2025-04-01 2 FR-2 ES buy 40|2025-04-01 3 ES PT 3000.5|2025-04-01 3 PT ES 2000|2025-04-01 4 "
	for name, text := range map[string]string{
		"capacidad_inter_pbc_20250401.1": latin1,
		"borders.csv":                    strings.NewReplacer("Periodo", "Hora", "ó", "o").Replace(text),
	} {
		if got := readDay("20250401", 24, name, text); !strings.HasPrefix(got, want) || strings.Count(got, "|") != 2*24+1 {
			t.Errorf("%s gives %s", name, got)
		}
	}
}

func TestCapacitiesTakeThePeriodsOfTheBids(t *testing.T) {
	for _, c := range []struct {
		date, written    string
		bids, capacities int
		label            func(int) string
		links, trades    int
	}{
		{"20250330", "30/03/2025", 24, 23, numbered, 23, 2},
		{"20251026", "26/10/2025", 100, 100, quartered, 100, 4},
		{"20251001", "01/10/2025", 96, 96, numbered, 96, 2},
		{"20250715", "15/07/2025", 24, 96, quartered, 24, 1},
		{"20130101", "01/01/2013", 24, 24, numbered, 24, 0}, // France was among the bids
	} {
		got := readDay(c.date, c.bids, "capacidad_inter_pbc_"+c.date+".1", capacities(c.written, c.capacities, c.label))
		if strings.Count(got, "ES PT") != c.links || strings.Count(got, "FR-") != c.trades || strings.Contains(got, "warning") {
			t.Errorf("%s gives %s", c.date, got)
		}
	}
}

func TestBadCapacities(t *testing.T) {
	const name = "capacidad_inter_pbc_20250401.1"
	sound := capacities("01/04/2025", 24, numbered)
	changed := func(from, to string) string { return strings.Replace(sound, from, to, 1) }
	for text, want := range map[string]string{
		capacities("01/04/2025", 23, numbered):                                      name + " has no row for border 2 in period 24",
		capacities("02/04/2025", 24, numbered):                                      `line 4: the row is for "2025-04-02", but the file's name says`,
		strings.Replace(capacities("01/04/2025", 96, quartered), "3.000,5", "1", 1): "line 8: the quarters of hour 1 differ",
		changed("2025;4;", "2025;3;"):                                               "line 6: border 3 is listed twice in period 1",
		changed("2025;4;", "2025;6;"):                                               `line 6: the border "6" is none of`,
		changed(";40,0;", ";;"):                                                     "line 9: Ocupación exportación is missing",
		changed(";40,0;", ";-40,0;"):                                                "line 9: an export is negative",
		changed(";60,0;0;", ";60,0;5,0;"):                                           "warning: " + name + " line 6: the trade with Andorra",
	} {
		if got := readDay("20250401", 24, name, text); !strings.Contains(got, want) {
			t.Errorf("got  %.200s\nwant %s", got, want)
		}
	}
	if got := rowstest.Read(omie.Reader{}, rowstest.File(name, sound)); !strings.HasPrefix(got, "warning: "+name+" is not used") {
		t.Errorf("capacities alone give %s", got)
	}
}

func FuzzCapacities(f *testing.F) {
	f.Add(capacities("01/04/2025", 24, numbered))
	f.Fuzz(func(t *testing.T, text string) {
		fuzz(t, files{"cab_20250401.1": cab, "det_20250401.1": det, "capacidad_inter_pbc_20250401.1": text})
	})
}

func TestOwnOrdersThatRepeatTheTradeWithFranceAreWarnedOf(t *testing.T) {
	const repeated = "orders.csv line 2: in 2 periods of 2025-04-01, its orders in ES equal the trade across a border"
	for _, c := range []struct{ rows, want string }{
		{"1,ES,sell,,1200.5\n2,ES,buy,,40", repeated},
		{"1,ES,sell,-500,1200\n1,ES,buy,30,7\n2,ES,buy,4000,40", repeated},
		{"1,ES,sell,,1300.5\n1,ES,buy,,100\n2,ES,buy,,40", repeated},
		{"1,ES,buy,,1200.5\n2,ES,sell,,40", ""},
		{"1,ES,buy,,40\n2,ES,buy,,40", ""},
		{"1,PT,sell,,1200.5\n2,PT,buy,,40", ""},
	} {
		orders := "day,period,zone,side,price,quantity" + strings.ReplaceAll("\n"+c.rows, "\n", "\n2025-04-01,") + "\n"
		dir := files{
			"CAB_20250401.1": cab, "DET_20250401.1": det, "orders.csv": orders,
			"capacidad_inter_pbc_20250401.1": capacities("01/04/2025", 24, numbered),
		}.write(t)
		account := folder.Check([]string{dir}, folder.Options{})
		got := strings.Join(account.Warnings, "\n")
		if len(account.Faults) > 0 || !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%q: got %q and %v, want %q", c.rows, got, account.Faults, c.want)
		}
	}
}
