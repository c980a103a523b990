package desk

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A Report is the page as one file, with its data, that opens from disk. It takes
// days one at a time and holds none of them in memory. The file appears on Commit.
type Report struct {
	file   *atomicfile.File
	packer *gzip.Writer
	view   view
	// end follows the days.
	end string
}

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
	return &Report{file: file, packer: packer, end: end}, nil
}

// standalone returns a page with its style and its module inside it, in two parts. Data goes between them.
func standalone(page, module string) (start, end string) {
	var script strings.Builder
	bundle(&script, module, map[string]bool{})
	style := pageFile("style.css")
	policy := fmt.Sprintf("%s; script-src %s; style-src %s", basePolicy, hashSource(script.String()), hashSource(style))
	start, end, _ = strings.Cut(pageFile(page), `<script type="module" src="page/`+module+`"></script>`)
	start = strings.Replace(start, `<link rel="stylesheet" href="page/style.css">`,
		`<meta http-equiv="Content-Security-Policy" content="`+policy+`">`+"\n<style>"+style+"</style>", 1)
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
	fmt.Fprintf(r.file, `<script type="application/gzip" data-market="%s" data-day="%s">`,
		html.EscapeString(day.Summary.Market), html.EscapeString(string(day.Summary.Day)))
	text := base64.NewEncoder(base64.StdEncoding, r.file)
	r.packer.Reset(text)
	_, err := r.packer.Write(r.view.Bytes())
	err = errors.Join(err, r.packer.Close(), text.Close())
	fmt.Fprint(r.file, "</script>\n")
	return err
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
		v.detail(periodOf(day, i), reportGrain)
	})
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
	fmt.Fprint(r.file, r.end)
	return r.file.Commit()
}

// Abort drops the report. After Commit it does nothing.
func (r *Report) Abort() { r.file.Abort() }
