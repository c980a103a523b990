package omie_test

import (
	"strings"
	"testing"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

const marginal = "MARGINALPDBC;\r\n2025;04;01;1;61.5;-0.01;\r\n*\r\n"

func TestOfficialPrices(t *testing.T) {
	const name, sound = "marginalpdbc_20250401.1", "2025-04-01 1 PT 61.5|2025-04-01 1 ES -0.01"
	for text, want := range map[string]string{
		marginal: sound,
		"MARGINALPDBC;;;;;\n2025;4;1;1;61,5;-0,01\n*;;;;;":   sound,
		strings.ReplaceAll(marginal, ";", ","):               sound,
		strings.Replace(marginal, "04;01;1", "10;26;100", 1): "2025-10-26 100 PT 61.5|",
		strings.Replace(marginal, "01;1", "01;26", 1):        name + " line 2: the prices are for quarter hours",
		strings.Replace(marginal, "61.5;", "", 1):            name + " line 2: the line has 5 cells",
		strings.Replace(marginal, "61.5", "n/a", 1):          name + " line 2: the price",
		strings.Replace(marginal, "04", "13", 1):             name + ` line 2: "2025-13-01" is no date`,
		strings.Replace(marginal, "*", "", 1):                name + " is cut short",
	} {
		if got := rowstest.Prices(omie.Reader{}, rowstest.File(name, text)); !strings.HasPrefix(got, want) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	stale := strings.Replace(marginal, "61.5", "1", 1)
	got := rowstest.Prices(omie.Reader{},
		rowstest.File(name, stale), rowstest.File("marginalpdbc_20250401.2", marginal), rowstest.File("marginalpdbcpt_20250401.1", stale))
	if got != sound {
		t.Errorf("three files of one day give %s", got)
	}
}

func TestEachFileOfTheExchangeIsKnown(t *testing.T) {
	for name, want := range map[string]exchange.Role{
		"marginalpdbc_20250401.1": exchange.Prices, "curva_pbc_uof_20250401.1": exchange.Input,
		"ICAB_2025040102.1": exchange.Unread, "curva_pibc_2025040101.1": exchange.Unread,
		"capacidad_inter_pvp_20250401.1": exchange.Unread, "pdbc_20250401.1": exchange.Unread,
		"orders_20250401.csv": exchange.Foreign,
	} {
		got := omie.Reader{}.Recognise(rowstest.File(name, ""))
		if got.Role != want || want != exchange.Foreign && got.Day != "2025-04-01" {
			t.Errorf("%s is taken for %+v", name, got)
		}
	}
}

func FuzzPrices(f *testing.F) {
	f.Add(marginal)
	f.Fuzz(func(t *testing.T, text string) {
		got := rowstest.Prices(omie.Reader{}, rowstest.File("marginalpdbc_20250401.1", text))
		if !strings.HasPrefix(got, "marginalpdbc_20250401.1") && strings.Count(got, " PT ") != strings.Count(got, " ES ") {
			t.Errorf("neither pairs of prices nor an error that names the file: %s", got)
		}
	})
}
