package jepx

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
)

const summary = "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh),エリアプライス北海道(円/kWh),エリアプライス東北(円/kWh),エリアプライス東京(円/kWh)," +
	"エリアプライス中部(円/kWh),エリアプライス北陸(円/kWh),エリアプライス関西(円/kWh),エリアプライス中国(円/kWh),エリアプライス四国(円/kWh),エリアプライス九州(円/kWh)\r\n" +
	"2025/04/01,48,5000,9.50,,2,3,4,5,6,7,8,0.01\r\n"

func TestSummariesGiveTheSystemPriceAndEachAreas(t *testing.T) {
	want := strings.ReplaceAll("@SYSTEM 9.50|@HOKKAIDO|@TOHOKU 2|@TOKYO 3|@CHUBU 4|@HOKURIKU 5|@KANSAI 6|@CHUGOKU 7|@SHIKOKU 8|@KYUSHU 0.01",
		"@", "2025-04-01 48 ")
	older, err := japanese.ShiftJIS.NewEncoder().String(strings.Replace(summary, "受渡日", "年月日", 1))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"spot_summary_2025.csv": summary, "spot_2025.csv": older} {
		file := rowstest.File(name, text)
		if got := rowstest.Prices(Reader{}, file); got != want || (Reader{}).Recognise(file).Role != exchange.Prices {
			t.Errorf("%s is not recognised, or gives %s", name, got)
		}
	}
}

func TestOnlyANameWithOneDateGivesTheDay(t *testing.T) {
	for name, want := range map[string]string{"spot_bid_curves_20250401.csv": "2025-04-01", "spot_bid_curves_20250401_20250430.csv": ""} {
		if got := (Reader{}).Recognise(rowstest.File(name, curves)).Day; string(got) != want {
			t.Errorf("%s is for %q", name, got)
		}
	}
}

func FuzzPrices(f *testing.F) {
	f.Add(summary)
	f.Fuzz(func(t *testing.T, text string) {
		got := rowstest.Prices(Reader{}, rowstest.File("spot_summary.csv", text))
		if !strings.HasPrefix(got, "spot_summary.csv") && strings.Count(got, "SYSTEM") != strings.Count(got, "KYUSHU") {
			t.Errorf("neither whole slots nor an error that names the file: %s", got)
		}
	})
}
