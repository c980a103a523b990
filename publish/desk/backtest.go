package desk

import (
	"bytes"
	"encoding/json"
	"io"
)

// WriteBacktestReport writes the page of a back-test as one file, around the data that package analysis has for it.
func WriteBacktestReport(w io.Writer, data json.RawMessage) error {
	start, end := standalone("backtest.html", "backtest.js")
	page := bytes.NewBufferString(start + `<script type="application/json" id="data">`)
	json.HTMLEscape(page, data)
	page.WriteString("</script>\n" + end)
	_, err := page.WriteTo(w)
	return err
}
