package nordpool

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/ingest/internal/xls"
	"github.com/gridclear/gridclear/internal/files/input"
)

// openGrid opens a file as a table. The exchange names its files .xls: reports are
// workbooks of Excel 97, and prices are web pages. Those two become text with tabs first.
func openGrid(file input.File, landmark string, options dialect.Options) (*table.Reader, error) {
	switch {
	case xls.Is(file.Head):
		text, err := workbookText(file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Path, err)
		}
		file.Open = input.Bytes(text)
		options.Decimal = "point"
	case strings.HasPrefix(strings.TrimSpace(file.HeadText()), "<"):
		page, err := file.Text()
		if err != nil {
			return nil, err
		}
		file.Open = input.Bytes(pageText(page))
	}
	return table.Grid(file, landmark, options)
}

// oneLine returns a cell's text with single spaces, and so without tabs and line ends.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// workbookText returns the rows of a workbook's first sheet as lines.
func workbookText(file input.File) ([]byte, error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }() // it was only read
	cells, err := xls.FirstSheet(content)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(cells, func(a, b xls.Cell) int { return cmp.Or(a.Row-b.Row, a.Column-b.Column) })
	var text bytes.Buffer
	var row, column, size int
	for i, cell := range cells {
		size += len(cell.Text)
		if size > xls.MaxBytes { // one long text may be in every cell
			return nil, fmt.Errorf("its cells have more text than the limit of %d MiB", xls.MaxBytes>>20)
		}
		if i > 0 && cell.Row == row && cell.Column == column {
			return nil, fmt.Errorf("row %d has two values in cell %d", row+1, column+1)
		}
		for ; row < cell.Row; row++ {
			text.WriteByte('\n')
			column = 0
		}
		for ; column < cell.Column; column++ {
			text.WriteByte('\t')
		}
		text.WriteString(oneLine(cell.Text))
	}
	text.WriteByte('\n')
	return text.Bytes(), nil
}

// pageText returns the rows of a web page's tables as lines.
func pageText(page []byte) []byte {
	var text bytes.Buffer
	inCell := false
	for tokens := html.NewTokenizer(bytes.NewReader(page)); ; {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken: // the end, since the page is in memory
			return text.Bytes()
		case html.TextToken:
			if inCell {
				text.WriteString(oneLine(string(tokens.Text())))
			}
		case html.StartTagToken, html.EndTagToken:
			name, _ := tokens.TagName()
			isCell := string(name) == "td" || string(name) == "th"
			if isCell {
				inCell = kind == html.StartTagToken
			}
			if isCell && kind == html.EndTagToken {
				text.WriteByte('\t')
			}
			if string(name) == "tr" && kind == html.EndTagToken {
				text.WriteByte('\n')
			}
		default:
		}
	}
}
