package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gridclear/gridclear/internal/files/input"
)

const zipMagic = "PK\x03\x04"

// IsWorkbook reports whether a file that starts with these bytes may be an xlsx workbook.
func IsWorkbook(head []byte) bool { return bytes.HasPrefix(head, []byte(zipMagic)) }

// detect finds out what kind of file it is, and finds its header.
func (t *Reader) detect(content io.Reader) error {
	const compoundMagic = "\xd0\xcf\x11\xe0"
	buffered := bufio.NewReaderSize(content, 16)
	switch magic, _ := buffered.Peek(len(zipMagic)); { // the next read repeats an error
	case IsWorkbook(magic):
		return t.detectSheet(buffered)
	case string(magic) == compoundMagic:
		return errors.New("it is an xls workbook, or one with a password: save it as plain xlsx or CSV")
	}
	return t.detectText(input.Unicode(buffered))
}

// detectText tries each separator on the start of the text.
func (t *Reader) detectText(text io.Reader) (err error) {
	if t.decoder.page, err = input.CodePage(t.options.Encoding); err != nil {
		return err
	}
	s := &scanner{in: text, line: 1}
	if err := s.fill(); err != nil {
		return err
	}
	if trim(s.text) == "" && s.in == nil {
		return errors.New("the file is empty")
	}
	wholeLines := s.text[:strings.LastIndexAny(s.text, "\r\n")+1]
	t.decoder.foreign = !utf8.ValidString(wholeLines)
	var best scanner
	for i, separator := range []byte(",;\t|") {
		trial := scanner{text: s.text, line: 1, separator: separator}
		if found := t.findHeader(&trial); i == 0 || len(found.missing) < len(t.header.missing) {
			t.header = found
			best = trial
		}
		if len(t.header.missing) == 0 {
			break
		}
	}
	if best.text == "" && s.in != nil && len(t.header.missing) == 0 {
		return errors.New("the header is too far down, or too long: the limit is 64 KiB from the start")
	}
	if t.header.page != nil {
		t.decoder.page = t.header.page
	}
	s.text = best.text
	s.line = best.line
	s.separator = best.separator
	t.source = s
	t.commas = s.separator == ','
	t.row.line = t.header.line
	return nil
}

// findHeader returns the first row that names all the required columns, with the
// source just past it; or else the row that names the most.
func (t *Reader) findHeader(s source) header {
	best := newHeader(t.columns, &row{line: 1}, nil)
	var titles []row
	for range maxTitleRows + 1 {
		var r row
		err := s.next(&r)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil { // a title need not be well formed
			if best.fault == nil && best.cells == nil {
				best.line = r.line
				best.fault = err
			}
			continue
		}
		r.trim()
		if r.isBlank() {
			continue
		}
		if best.cells != nil && !slices.ContainsFunc(r.cells, mayBeName) {
			titles = append(titles, r)
			continue
		}
		for _, page := range t.decoder.candidates(r.cells) {
			if h := newHeader(t.columns, &r, page); len(h.missing) < len(best.missing) || best.cells == nil && best.fault == nil {
				best, best.titles = h, titles
			}
		}
		if len(best.missing) == 0 {
			break
		}
		titles = append(titles, r)
	}
	return best
}
