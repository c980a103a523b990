package gme

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
	"github.com/gridclear/gridclear/internal/files/input"
)

// document writes rows of hour 13 of an invented day, each on a line from the fourth on.
// A row is its other fields, as "Da=NORD A=SUD".
func document(element string, rows ...string) string {
	text := `<?xml version="1.0" standalone="yes"?>` + "\n<NewDataSet>\n" +
		`<xs:schema xmlns:xs="x"><xs:element name="NewDataSet"><xs:choice><xs:element name="` + element + `"/></xs:choice></xs:element></xs:schema>` + "\n"
	for _, row := range rows {
		text += "<" + element + ">"
		for pair := range strings.FieldsSeq("Data=20240401 Mercato=MGP Ora=13 " + row) {
			name, value, _ := strings.Cut(pair, "=")
			text += fmt.Sprintf("<%s>%s</%s>", name, value, name)
		}
		text += "</" + element + ">\n"
	}
	return text + "</NewDataSet>\n"
}

const curvesName, flowsName, pricesName = "20240401MGPDomandaOfferta.xml", "20240401MGPTransiti.xml", "20240401MGPPrezzi.xml"

// The north imports from France, and sends some on to the south.
var (
	curves = document("DomandaOfferta",
		"ZonaMercato=NORD;COUP; PrezzoZonale=50 Quantita=900.125 Prezzo=50 Tipo=OFF",
		"ZonaMercato=NORD;COUP; PrezzoZonale=50 Quantita=0 Prezzo=60 Tipo=OFF",
		"ZonaMercato=SUD;SICI; PrezzoZonale=80.5 Quantita=700 Prezzo=80.5 Tipo=BID")
	flows = document("MgpTransiti",
		"Da=NORD A=SUD TransitoMWh=400,100", "Da=SUD A=NORD TransitoMWh=0,000", "Da=COUP A=XFRA TransitoMWh=-1.000,300",
		"Da=NORD A=COUP TransitoMWh=-1000,300", "Da=SICI A=SUD TransitoMWh=5,000")
	prices = document("Prezzi", "PUN=61,123456 NORD=50,000000 SUD=80,500000 FRAN=50,000000")
)

const orders = "2024-04-01 13 NORD-13-sell NORD+COUP sell 50 900.125|2024-04-01 13 SUD-13-buy SUD+SICI buy 80.5 700|" +
	"2024-04-01 13 NORD-13-export NORD+COUP sell 600.2|2024-04-01 13 SUD-13-export SUD+SICI sell 400.1"

func day(curves, flows string) []input.File {
	return []input.File{rowstest.File(flowsName, flows), rowstest.File(curvesName, curves)}
}

// rewritten returns the day's files with some text replaced, in their names too.
func rewritten(pairs ...string) []input.File {
	r := strings.NewReplacer(pairs...)
	return []input.File{rowstest.File(r.Replace(flowsName), r.Replace(flows)), rowstest.File(r.Replace(curvesName), r.Replace(curves))}
}

func TestSavedFormsGiveTheSameOrders(t *testing.T) {
	wide := func(text string) string {
		text, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(text, "standalone", `encoding="utf-16" standalone`, 1))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, files := range map[string][]input.File{
		"as published":      day(curves, flows),
		"in UTF-16":         day(wide(curves), wide(flows)),
		"indented":          rewritten("><", ">\r\n  <", ">13<", "> 13 <"),
		"under other names": {rowstest.File("a.xml", flows), rowstest.File("b", curves)},
		"with a period":     rewritten("<Ora>13</Ora>", "<Periodo>13</Periodo><Granularity>PT60</Granularity>"),
	} {
		if got := rowstest.Read(Reader{}, files...); got != orders {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestEachAuctionIsAMarketOfItsOwn(t *testing.T) {
	rulesOf := func(files ...input.File) string {
		rules, err := Reader{}.Rules(rowstest.Recognised(Reader{}, files...))
		return fmt.Sprintln(rules["id"], rules["period"], rules["price_floor"], rules["price_cap"], err)
	}
	dayAhead := day(curves, flows)
	intraday := rewritten("MGP", "MI-A3")
	quarters := rewritten("<Ora>13</Ora>", "<Ora>13</Ora><Periodo>52</Periodo>")
	both := append(rewritten("MGP", "MI-A3"), dayAhead...)
	named := rewritten("MGP", "MI-A3")[1]
	named.Named = true
	for _, c := range [][2]string{
		{rulesOf(dayAhead...), "gme 60m -500 4000 <nil>"},
		{rulesOf(both...), "gme 60m -500 4000 <nil>"},
		{rulesOf(intraday...), "gme-mi-a3 60m -9999 9999 <nil>"},
		{rulesOf(quarters...), "gme 15m"},
		{rulesOf(named, dayAhead[1]), "each is a market of its own"},
		{rulesOf(intraday[1], rewritten("MGP", "MI-A1")[1]), "each is a market of its own"},
		{rowstest.Read(Reader{}, intraday...), orders},
		{rowstest.Read(Reader{}, quarters...), "2024-04-01 52 NORD-52-export NORD+COUP sell 600.2"},
		{rowstest.Read(Reader{}, both...), "warning: 20240401MI-A3DomandaOfferta.xml is not used: it is of MI-A3"},
		{rowstest.Read(Reader{}, both...), "to replay it|" + orders},
		{rowstest.Read(Reader{}, intraday[0], dayAhead[1]), "no Transiti file has the flows"},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got  %s\nwant %s", c[0], c[1])
		}
	}
}

func TestFaultsAndWarnings(t *testing.T) {
	sound := day(curves, flows)
	for want, files := range map[string][]input.File{
		"warning: " + curvesName + ": no Transiti file has the flows of period 13": sound[1:],
		"warning: " + flowsName + ": 5 flows are not used":                         sound[:1],
		"warning: " + curvesName + " line 4: the field Blocco holds values":        rewritten("<Tipo>", "<Blocco>1</Blocco><Tipo>"),
		"whose orders would count twice":                                           append(day(curves, flows), rowstest.File("copy.xml", curves)),
		"whose flows would count twice":                                            append(day(curves, flows), rowstest.File("copy.xml", flows)),
		"line 7: the XML is damaged or cut short":                                  day(strings.TrimSuffix(curves, "</NewDataSet>\n"), flows),
		curvesName + " has no rows":                                                day(document("DomandaOfferta"), flows),
		"line 4: the row is longer than the limit of 1 MiB":                        rewritten("900.125", strings.Repeat(" ", maxRowBytes)),
		"line 4: a row called MgpTransiti does not belong among GME's curves":      day(flows, flows),
		"the row is for 2024-04-02, but the file's name says 2024-04-01":           rewritten(">20240401", ">20240402"),
		"line 6: the row is of MI-A1":                                              rewritten("MGP</Mercato><Ora>13</Ora><ZonaMercato>SUD", "MI-A1</Mercato><Ora>13</Ora><ZonaMercato>SUD"),
		"period 3 of 15 minutes does not lie in hour 13":                           rewritten("</Ora>", "</Ora><Periodo>3</Periodo>"),
		`line 6: Tipo "ASK" is neither BID nor OFF`:                                rewritten("BID", "ASK"),
		`line 6: Quantita "n/a" is not a number`:                                   rewritten("700", "n/a"),
		"line 4: the row has no Prezzo":                                            rewritten("<Prezzo>50</Prezzo>", ""),
		"line 4: the row has Tipo twice":                                           rewritten("<Tipo>", "<Tipo>BID</Tipo><Tipo>"),
		"line 6: COUP is in two groups in period 13":                               rewritten("SICI;", "COUP;"),
		"line 5: the flow from NORD to SUD is listed twice":                        rewritten("<Da>SUD</Da><A>NORD", "<Da>NORD</Da><A>SUD"),
	} {
		if got := rowstest.Read(Reader{}, files...); !strings.Contains(got, want) {
			t.Errorf("got  %.300s\nwant %s", got, want)
		}
	}
}

func TestOfficialPrices(t *testing.T) {
	byArea := rowstest.File(pricesName, prices)
	finer := rowstest.File("20240401MGPPrezzi15.xml", document("Prezzi15", "Periodo=49 Granularity=PT15 NORD=49,5"))
	for want, files := range map[string][]input.File{
		"2024-04-01 13 NORD+COUP 50|2024-04-01 13 SUD+SICI 80.5":           {byArea, rowstest.File(curvesName, curves)},
		"2024-04-01 13 NORD 50.000000|2024-04-01 13 SUD 80.500000":         {byArea, rowstest.File("20240401MI-A1Prezzi.xml", strings.ReplaceAll(prices, "MGP", "MI-A1"))},
		"2024-04-01 49 NORD 49.5":                                          {byArea, finer},
		curvesName + " line 5: PrezzoZonale is 50 here, and was 51 before": {rowstest.File(curvesName, strings.Replace(curves, ">50<", ">51<", 1))},
	} {
		if got := rowstest.Prices(Reader{}, files...); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestOtherFilesOfTheExchangeAreKnown(t *testing.T) {
	for name, want := range map[string]exchange.Role{
		"20240401MGPLimitiTransito.xml": exchange.Unread, "20240401MGPPrezziConvenzionali.xml": exchange.Unread,
		"20240401XBIDPrezziOrari.xml": exchange.Unread, "20240401MI-A2Prezzi (1).xml": exchange.Prices, "20240401.xml": exchange.Foreign,
	} {
		if got := (Reader{}).Recognise(rowstest.File(name, "<a/>")); got.Role != want {
			t.Errorf("%s is taken for %+v", name, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(curves, flows, prices)
	f.Fuzz(func(t *testing.T, curves, flows, prices string) {
		for _, got := range []string{
			rowstest.Read(Reader{}, day(curves, flows)...),
			rowstest.Prices(Reader{}, rowstest.File(curvesName, curves)),
			rowstest.Prices(Reader{}, rowstest.File(pricesName, prices)),
		} {
			if got != "" && !strings.HasPrefix(got, "2024-04-01 ") && !strings.HasPrefix(strings.TrimPrefix(got, "warning: "), "20240401MGP") {
				t.Errorf("neither the day's rows nor an error that names the file: %s", got)
			}
		}
	})
}
