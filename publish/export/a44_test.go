package export

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

const wantDocument = `<?xml version="1.0" encoding="UTF-8"?>
<Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3">
<mRID>ID</mRID><revisionNumber>1</revisionNumber><type>A44</type>
<sender_MarketParticipant.mRID codingScheme="A01">10X1001A1001A450</sender_MarketParticipant.mRID>
<sender_MarketParticipant.marketRole.type>A11</sender_MarketParticipant.marketRole.type>
<receiver_MarketParticipant.mRID codingScheme="A01">10X1001A1001A450</receiver_MarketParticipant.mRID>
<receiver_MarketParticipant.marketRole.type>A33</receiver_MarketParticipant.marketRole.type>
<createdDateTime>2025-03-31T15:00:00Z</createdDateTime>
<period.timeInterval><start>2025-03-31T15:00Z</start><end>2025-03-31T17:00Z</end></period.timeInterval>
<TimeSeries><mRID>1</mRID><auction.type>A01</auction.type><businessType>A62</businessType>
<in_Domain.mRID codingScheme="A01">10YNO-4--------9</in_Domain.mRID><out_Domain.mRID codingScheme="A01">10YNO-4--------9</out_Domain.mRID>
<contract_MarketAgreement.type>A01</contract_MarketAgreement.type>
<currency_Unit.name>JPY</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>A01</curveType>
<Period><timeInterval><start>2025-03-31T15:00Z</start><end>2025-03-31T16:00Z</end></timeInterval><resolution>PT30M</resolution>
<Point><position>1</position><price.amount>43040</price.amount></Point><Point><position>2</position><price.amount>-0.1</price.amount></Point></Period>
<Period><timeInterval><start>2025-03-31T16:30Z</start><end>2025-03-31T17:00Z</end></timeInterval><resolution>PT30M</resolution>
<Point><position>1</position><price.amount>0</price.amount></Point></Period>
</TimeSeries></Publication_MarketDocument>
`

func TestA44SplitsAtAPeriodWithoutAPrice(t *testing.T) {
	day := &publish.Results{}
	for i, price := range []schemas.Decimal{"43.04", "-0.0001", "", "0"} {
		p := period("2025-04-01", i+1, "N", price)
		p.Zones = append(p.Zones, schemas.ZonePrice{Zone: "idle"})
		day.Prices = append(day.Prices, p)
	}
	dir := exported(t, t.TempDir(), Options{Formats: []Format{A44}, EIC: map[string]string{"N": "10YNO-4--------9"}, Sender: "10X1001A1001A450"}, day)
	if got := fmt.Sprint(names(dir)); got != "[a44_2025-04-01_N.xml]" {
		t.Fatalf("got %s", got)
	}
	layout := regexp.MustCompile(`\n *`)
	got := regexp.MustCompile(`[0-9a-f]{32}`).ReplaceAllString(string(must(os.ReadFile(filepath.Join(dir, names(dir)[0])))), "ID")
	if layout.ReplaceAllString(got, "") != layout.ReplaceAllString(wantDocument, "") {
		t.Errorf("got %s", got)
	}
}

func TestA44KeepsAnyZoneApartAndAsText(t *testing.T) {
	zones := []string{"../a", "..\\a", "]]><b>&amp;", strings.Repeat("東", 66), strings.Repeat("東", 65) + "京"}
	day := &publish.Results{}
	for _, zone := range zones {
		day.Prices = append(day.Prices, period("2025-04-01", 1, zone, "1"))
	}
	dir := exported(t, t.TempDir(), Options{Formats: []Format{A44}}, day)
	domains := map[string]bool{}
	for _, name := range names(dir) {
		var doc document
		must(0, xml.NewDecoder(bytes.NewReader(must(os.ReadFile(filepath.Join(dir, name))))).Decode(&doc))
		for _, zone := range zones {
			if area := doc.Series.In.Value; strings.HasSuffix(doc.Series.Reason.Text, " "+zone) && utf8.RuneCountInString(area) <= maxAreaRunes {
				domains[area] = true
			}
		}
	}
	if len(domains) != len(zones) {
		t.Errorf("the files %v have the domains %v", names(dir), domains)
	}
}

func TestPriceUnits(t *testing.T) {
	for unit, want := range map[string]string{"EUR/MWh": "EUR 1/1", "JPY/kWh": "JPY 1000/1", "cent/kWh": "EUR 10/1", "£/MWh": "GBP 1/1", "$/MWh": " <nil>"} {
		if currency, factor, err := perMWh(unit); fmt.Sprint(currency, " ", factor) != want || (err != nil) != (currency == "") {
			t.Errorf("%s gives %s, %v and %v", unit, currency, factor, err)
		}
	}
}

func TestEICsAreChecked(t *testing.T) {
	for code, valid := range map[string]bool{
		"10Y1001A1001A73I": true, "10YCZ-CEPS-----N": true, "10YBE----------2": true,
		"10Y1001A1001A37I": false, "10ybe----------2": false, "10YBE---------2": false, "10YBE-----?----2": false,
	} {
		if _, err := Create(t.TempDir(), Options{Formats: []Format{A44}, EIC: map[string]string{"N": code}}); (err == nil) != valid {
			t.Errorf("%s gives %v", code, err)
		}
	}
}
