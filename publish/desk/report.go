package desk

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"regexp"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Report is the page as one file, with its data, that opens from disk. It takes
// days one at a time and keeps only their packed prices in memory. The file appears on Commit.
type Report struct {
	file   *atomicfile.File
	packer *gzip.Writer
	view   view
	// packed is the day in hand, and written counts the bytes of those before it.
	packed  bytes.Buffer
	written int
	// history gets what historyPacker is given of each day.
	history       bytes.Buffer
	historyPacker *gzip.Writer
	// end follows the days.
	end string
}

// detailBudget is the packed size from which a report's further days go without their
// curves, explanations and nodal prices. Its text in base 64 takes 28 MB.
const detailBudget = 20 << 20

// CreateReport starts a report at a path, and its folder if that is missing.
func CreateReport(path string) (*Report, error) {
	packer, err := gzip.NewWriterLevel(nil, gzip.BestSpeed)
	if err != nil {
		return nil, err
	}
	file, err := atomicfile.Create(path, 0o644)
	if err != nil {
		return nil, err
	}
	start, end := standalone("index.html", "main.js")
	fmt.Fprint(file, start)
	r := &Report{file: file, packer: packer, end: end}
	r.historyPacker = gzip.NewWriter(&r.history)
	return r, nil
}

var styleLink = regexp.MustCompile(`<link rel="stylesheet" href="page/(.*)">\n`)

// standalone returns a page with its style and its module inside it, in two parts. Data goes between them.
func standalone(page, module string) (start, end string) {
	var script strings.Builder
	bundle(&script, module, map[string]bool{})
	start, end, _ = strings.Cut(pageFile(page), `<script type="module" src="page/`+module+`"></script>`)
	var style strings.Builder
	for _, link := range styleLink.FindAllStringSubmatch(start, -1) {
		style.WriteString(pageFile(link[1]))
	}
	policy := fmt.Sprintf("%s; script-src %s; style-src %s", basePolicy, hashSource(script.String()), hashSource(style.String()))
	start = strings.Replace(styleLink.ReplaceAllString(start, ""), "</head>",
		`<meta http-equiv="Content-Security-Policy" content="`+policy+`">`+"\n<style>"+style.String()+"</style>\n</head>", 1)
	return start, `<script type="module">` + script.String() + "</script>" + end
}

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Add writes a finished day's public results. The page unpacks a day only to show it.
func (r *Report) Add(day *publish.Results) error {
	if day.Summary == nil {
		return errors.New("a report takes only finished days")
	}
	if err := r.encode(day); err != nil {
		return err
	}
	r.packed.Reset()
	r.packer.Reset(&r.packed)
	_, err := r.packer.Write(r.view.Bytes())
	err = errors.Join(err, r.packer.Close())
	r.written += r.packed.Len()
	attributes := fmt.Sprintf(`data-market="%s" data-day="%s"`,
		html.EscapeString(day.Summary.Market), html.EscapeString(string(day.Summary.Day)))
	r.embed(attributes, r.packed.Bytes())
	return errors.Join(err, r.addToHistory(day))
}

// embed writes packed data as an element of the page. A failure shows on Commit.
func (r *Report) embed(attributes string, packed []byte) {
	fmt.Fprintf(r.file, "<script type=\"application/gzip\" %s>%s</script>\n", attributes, base64.StdEncoding.EncodeToString(packed))
}

func (r *Report) encode(day *publish.Results) error {
	summary, err := json.Marshal(day.Summary)
	if err != nil {
		return err
	}
	hydro, err := json.Marshal(day.Hydro)
	if err != nil {
		return err
	}
	v := &r.view
	v.Reset()
	v.ObjStart()
	v.FieldStart("summary")
	v.Raw(summary)
	v.FieldStart("hydro")
	v.Raw(hydro)
	objects(v, "prices", day.Prices, func(i int, p **schemas.Prices) {
		v.prices(*p)
		v.FieldStart("detail")
		if r.written < detailBudget {
			v.detail(periodOf(day, i), reportGrain)
		} else {
			v.RawStr(`{"left_out":true}`)
		}
	})
	objects(v, "hourly", day.Hourly, func(_ int, p **schemas.Prices) { v.hourly(*p) })
	v.ObjEnd()
	return nil
}

// periodOf returns the public results that go with one of a day's final prices.
func periodOf(day *publish.Results, i int) *publish.Results {
	n := day.Prices[i].Period
	return &publish.Results{
		Prices:  day.Prices[i : i+1],
		Hourly:  only(day.Hourly, func(i int) bool { return day.Hourly[i].Period == n }),
		Curves:  only(day.Curves, func(i int) bool { return day.Curves[i].Period == n }),
		Nodal:   only(day.Nodal, func(i int) bool { return day.Nodal[i].Period == n }),
		Outages: only(day.Outages, func(i int) bool { return day.Outages[i].Period == n }),
		Lines:   only(day.Lines, func(i int) bool { return day.Lines[i].Period == n }),

		ZonesAlone: only(day.ZonesAlone, func(i int) bool { return day.ZonesAlone[i].Period == n }),
	}
}

// only returns the first item that matches as a list of its own, or nil.
func only[T any](items []T, matches func(i int) bool) []T {
	for i := range items {
		if matches(i) {
			return items[i : i+1]
		}
	}
	return nil
}

// Commit puts the file in place.
func (r *Report) Commit() error {
	if err := r.historyPacker.Close(); err != nil {
		return err
	}
	r.embed(`id="packed-history"`, r.history.Bytes())
	fmt.Fprint(r.file, r.end)
	return r.file.Commit()
}

// Abort drops the report. After Commit it does nothing.
func (r *Report) Abort() { r.file.Abort() }
