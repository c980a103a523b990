package omie_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/ingest/internal/exchange/omie"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/rowstest"
	"github.com/gridclear/gridclear/internal/files/input"
)

func header(bid int, unit, name, side string, fixedCost float64, zone int) string {
	return fmt.Sprintf("%10d%5d%-7s%-30s%sO%17.3f%7.1f%2d20250101000000\n", bid, 0, unit, name, side, fixedCost, 500.0, zone)
}

func detail(bid, period, block, group int, price, mw, minVolume, minRatio float64) string {
	return fmt.Sprintf("%10d%5d%3d%2d%2d%2d%17.3f%7.1f%7.1f%5.3f\n", bid, 0, period, block, 1, group, price, mw, minVolume, minRatio)
}

// The bids are invented. One has a minimum volume in its second period only, and one
// has steps for a 24th and a 25th hour.
var (
	cab = header(1, "TOWN", "CIUDAD DE CAÑAS", "C", 0, 1) + header(2, "DAM", "BARRAGEM SÃO JOÃO", "V", 0, 2) +
		header(3, "GAS", "CICLO", "V", 1200, 1) + header(4, "COAL", "TÉRMICA", "V", 0, 5)
	det = detail(1, 1, 0, 0, 300, 80, 0, 0) + detail(1, 24, 0, 0, 300, 70, 0, 0) + detail(1, 25, 0, 0, 300, 60, 0, 0) +
		detail(2, 1, 0, 0, -5.5, 10, 0, 0) + detail(2, 1, 1, 1, 20, 30, 0, 1) + detail(2, 2, 1, 1, 20, 35, 0, 1) + detail(2, 1, 2, 1, 25, 40, 0, 0.5) +
		detail(3, 1, 0, 0, 60, 50, 0, 0) + detail(4, 1, 0, 0, 70, 20, 0, 0) + detail(4, 2, 0, 0, 70, 20, 15, 0)
)

const wantBids = `mibel 60m EUR/MWh
COAL 4 complex ES sell 1:20.0@70.000 2:20.0@70.000 min 15.0
DAM 2  PT sell 1:10.0@-5.500
DAM 2-1 block PT sell ratio 1.000 group 2-g1 1:30.0@20.000 2:35.0@20.000
DAM 2-2 block PT sell ratio 0.500 group 2-g1 1:40.0@25.000
GAS 3 complex ES sell cost 1200.000 1:50.0@60.000
TOWN 1  ES buy 1:80.0@300.000`

const curves = `OMIE - Mercado de electricidad;Fecha Emisión :01/05/2024 - 13:30;;02/05/2024;Mercado diario;;;;

Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;Ofertada (O)/Casada (C);
2;02/05/2024;MI;;C;1.200,5;1.500,00;O;
2;02/05/2024;MI;;V;900,0;-0,01;O;
2;02/05/2024;MI;;V;800,0;-0,01;C;
;;;;;;;;
`

var (
	quarterCurves = strings.NewReplacer("Hora;", "Periodo;", "Energía", "Potencia", "(C);", "(C);Tipología de Oferta;",
		"2;02/05/2024", "H25Q3;26/10/2025", "O;\n", "O;S;\n", "C;\n", "C;S;\n").Replace(curves)
	centCurves = strings.NewReplacer("2024", "2009", "1.500,00", "18,030", "-0,01", "4,125").Replace(curves)
)

type files map[string]string

// write puts the files in a new folder, and returns its path.
func (f files) write(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// load describes the market in some files: its rules, and then an order on each line.
func load(t *testing.T, content files, options dialect.Options) (string, error) {
	t.Helper()
	market, err := folder.Open([]string{content.write(t)}, folder.Options{Table: options})
	if err != nil {
		return "", err
	}
	defer func() { _ = market.Close() }()
	if err := market.Prepare(ingest.MaxSubmissionBytes); err != nil {
		return "", err
	}
	rules := market.Setup().Rules
	text := fmt.Sprint(rules.ID, " ", rules.Period, " ", rules.PriceUnit)
	for _, day := range market.Days() {
		portfolios, err := market.Portfolios(day, "")
		if err != nil {
			return "", err
		}
		for _, p := range portfolios {
			text += describe(p)
		}
	}
	return text, nil
}

func describe(p *folder.Portfolio) (text string) {
	term := func(name, value string) {
		if value != "" {
			text += " " + name + " " + value
		}
	}
	for _, o := range p.Orders {
		text += "\n"
		if p.Participant != "anonymous" {
			text += fmt.Sprint(p.Participant, " ", o.ID, " ", o.Kind, " ")
		}
		text += o.Zone + " " + string(o.Side)
		term("ratio", string(o.MinRatio))
		term("group", o.Group)
		term("cost", string(o.FixedCost))
		for _, step := range o.Steps {
			text += fmt.Sprintf(" %d:%s@%s", o.Period, step.Quantity, step.Price)
		}
		for _, period := range o.Periods {
			text += fmt.Sprintf(" %d:%s@%s", period.Period, period.Steps[0].Quantity, period.Steps[0].Price)
			term("min", string(period.MinVolume))
		}
	}
	return text
}

func expect(t *testing.T, content files, options dialect.Options, want string) {
	t.Helper()
	if got, err := load(t, content, options); err != nil || got != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
}

func TestFilesAreReadAsPeopleSaveThem(t *testing.T) {
	must := func(text string, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	latin1 := func(text string) string { return must(charmap.ISO8859_1.NewEncoder().String(crlf(text))) }
	for suffix, save := range map[string]func(string) string{
		".1":     latin1,
		".2":     func(text string) string { return text },
		".1.txt": func(text string) string { return "\ufeff" + crlf(text) + "\r\n" },
		".3":     func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		".12":    func(text string) string { return strings.TrimSuffix(text, "\n") },
		" (1).1": func(text string) string {
			return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
		},
		".1.gz": func(text string) string {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, _ = io.WriteString(w, latin1(text)) // Close repeats an error
			must("", w.Close())
			return packed.String()
		},
	} {
		t.Run(suffix, func(t *testing.T) {
			expect(t, files{"CAB_20250401" + suffix: save(cab), "det_20250401" + suffix: save(det)}, dialect.Options{}, wantBids+" 24:70.0@300.000")
			expect(t, files{"curva_pbc_20240502" + suffix: save(curves)}, dialect.Options{}, "mibel 60m EUR/MWh\nMI buy 2:1200.5@1500.00\nMI sell 2:900.0@-0.01")
		})
	}
}

func TestEachDayKeepsThePeriodsThatItHas(t *testing.T) {
	day := func(date, details string) files {
		return files{"CAB_" + date + ".1": cab, "DET_" + date + ".1": details}
	}
	expect(t, day("20250330", det), dialect.Options{}, wantBids)

	quarters := strings.NewReplacer("    0 24", "    0 96", "    0 25", "    0100").Replace(det)
	want := strings.Replace(wantBids, "60m", "15m", 1)
	expect(t, day("20260329", quarters), dialect.Options{}, want)
	expect(t, day("20251001", quarters), dialect.Options{}, want+" 96:70.0@300.000")
	expect(t, day("20251026", quarters), dialect.Options{}, want+" 96:70.0@300.000 100:60.0@300.000")
}

func TestTheLatestVersionIsRead(t *testing.T) {
	var notes []string
	content := files{"CAB_20250330.1": cab, "DET_20250330.2": detail(1, 1, 0, 0, 1, 1, 0, 0), "DET_20250330.10": det}
	expect(t, content, dialect.Options{Note: func(note string) { notes = append(notes, note) }}, wantBids)
	if len(notes) != 2 || !strings.Contains(notes[0], "DET_20250330.2 is not read") || !strings.Contains(notes[1], "capacidad_inter_pbc") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestCurves(t *testing.T) {
	const sold = "mibel 60m EUR/MWh\nMI sell 2:800.0@-0.01"
	expect(t, files{"any.txt": curves}, dialect.Options{Curves: "matched"}, sold)
	expect(t, files{"any.txt": strings.Replace(curves, curves[strings.Index(curves, "2;02"):strings.Index(curves, "2;02/05/2024;MI;;V;800")], "", 1)}, dialect.Options{}, sold)
	expect(t, files{"any.txt": quarterCurves}, dialect.Options{}, "mibel 15m EUR/MWh\nMI buy 99:1200.5@1500.00\nMI sell 99:900.0@-0.01")
	expect(t, files{"any.txt": strings.ReplaceAll(curves, "\n2;", "\n2,0;")}, dialect.Options{Curves: "matched"}, sold)
	expect(t, files{"any.txt": centCurves}, dialect.Options{}, "mibel 60m cent/kWh\nMI buy 2:1200.5@18.030\nMI sell 2:900.0@4.125")
	expect(t, files{"any.txt": strings.ReplaceAll(curves, "2024", "2010"), "market.toml": `id = "mine"`}, dialect.Options{},
		"mine 60m EUR/MWh\nMI buy 2:1200.5@1500.00\nMI sell 2:900.0@-0.01")
}

func TestBadFiles(t *testing.T) {
	const c, d = "CAB_20250401.1", "DET_20250401.1"
	quarters := det + detail(1, 40, 0, 0, 1, 1, 0, 0)
	for _, test := range []struct {
		content files
		want    string
	}{
		{files{d: det}, d + " has no CAB file"},
		{files{c: cab}, c + " has no DET file"},
		{files{c: strings.Repeat("1", 169), d: det}, "are in different layouts"},
		{files{c: cab, d: strings.Repeat("1", 58)}, d + " line 1: the line has 58 characters, and a DET line has 60, or 57 before"},
		{files{c: cab, d: ""}, d + " is empty"},
		{files{c: cab, d: det[:len(det)-4]}, d + " line 10: the line has 57 characters, and a DET line has 60"},
		{files{c: cab, d: strings.Repeat("1", 1<<17)}, d + " line 1: the line is far longer"},
		{files{c: cab, d: det + detail(9, 1, 0, 0, 1, 1, 0, 0)}, d + ` line 11: bid "9" is not in`},
		{files{c: cab, d: strings.Replace(det, "-5.500", "-5,500", 1)}, d + " line 4: the price"},
		{files{c: cab, d: det + detail(2, 3, 1, 1, 21, 30, 0, 1)}, d + " line 11: order 2-1: price in period 3 differs"},
		{files{c: cab + header(4, "X", "", "V", 0, 1), d: det}, c + " line 5: bid 4 is listed twice"},
		{files{c: header(1, "X", "", "?", 0, 1), d: det}, c + ` line 1: the side "?" is neither C nor V`},
		{files{c: cab, d: det, d + ".txt": "\n" + det}, "are the same version of one file"},
		{files{"DET_20251301.1": det}, "its name has no date"},
		{files{c: cab, d: quarters, "market.toml": `period = "60m"`}, "period 25 does not exist"},
		{files{c: cab, d: det, "market.toml": `period = "15m"`}, "the market's period is 15m"},
		{files{"a.txt": centCurves, "market.toml": `price_unit = "EUR/MWh"`}, "gives prices in ¢/kWh"},
		{files{"a.txt": curves, "b.txt": quarterCurves}, "in quarter hours and EUR/MWh: replay them apart"},
		{files{"a.txt": curves, "b.txt": curves}, "a.txt has period 2 of 2024-05-02 too"},
		{files{c: cab, d: det, "a.txt": strings.ReplaceAll(curves, "02/05/2024", "01/04/2025")}, d + " has period 2 of 2025-04-01 too"},
		{files{"a.txt": strings.Replace(quarterCurves, "Q3", "Q5", 1)}, `a.txt line 4: the period "H25Q5"`},
		{files{"a.txt": strings.Replace(curves, ";V;", ";S;", 1)}, `a.txt line 5: the side "S"`},
		{files{"a.txt": strings.Replace(curves, ";O;", ";X;", 1)}, `a.txt line 4: the curve "X"`},
		{files{"a.txt": strings.Replace(curves, "-0,01", "", 1)}, "a.txt line 5: the date or the price is missing"},
		{files{"a.txt": strings.Split(curves, "2;02")[0]}, "a.txt has no offered curves"},
	} {
		if _, err := load(t, test.content, dialect.Options{}); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		}
	}
}

// placed is a sink that holds each row to what the reader promises of it.
type placed struct {
	*rowstest.Sink
	t *testing.T
}

func (p placed) Order(o *rows.Order) error {
	if o.File == "" || o.Line < 1 || o.Day == "" || o.Side == "" || o.Step.Quantity == "" {
		p.t.Errorf("the row %+v is not complete", o)
	}
	return nil
}

func fuzz(t *testing.T, content files) {
	var all []input.File
	for name, text := range content {
		all = append(all, input.File{Path: name, Name: name, Head: []byte(text), Open: input.Bytes([]byte(text))})
	}
	recognised := rowstest.Recognised(omie.Reader{}, all...)
	_, err := omie.Reader{}.Rules(recognised)
	if err == nil {
		err = omie.Reader{}.Read(recognised, dialect.Options{}, placed{new(rowstest.Sink), t})
	}
	if err != nil && !strings.Contains(err.Error(), "_2025") {
		t.Errorf("the error names no file: %v", err)
	}
}

func FuzzBids(f *testing.F) {
	f.Add(cab, det)
	f.Add(classicCab, classicDet)
	f.Fuzz(func(t *testing.T, cab, det string) { fuzz(t, files{"cab_20250401.1": cab, "det_20250401.1": det}) })
}

func FuzzCurves(f *testing.F) {
	for _, seed := range []string{curves, quarterCurves, centCurves} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { fuzz(t, files{"curva_pbc_20250401.1": text}) })
}
