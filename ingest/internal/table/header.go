package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"
)

// A header is a row, taken as the names of the columns.
type header struct {
	row
	// page is the code page in which it was read, or nil for Unicode.
	page   encoding.Encoding
	labels []label
	// place holds each column's cell, or -1.
	place []int
	// present lists the columns that have a cell, and missing the required ones that do not.
	present []int
	missing []string
	// least is how many cells a row needs to reach every required column.
	least int
	// readUntil is the first cell that no column reads.
	readUntil int

	// titles are the rows above it, and fault is why the first row could not be split.
	titles []row
	fault  error
}

// A label is a cell of the header. Its key stands for the whole text, and its stem
// for the text without the unit.
type label struct{ text, key, stem, unit string }

var (
	bracketedUnit = regexp.MustCompile(`(?s)^(.+?)[(\[]\s*(?:in )?(.*?)\s*[)\]]$`)
	bareUnit      = regexp.MustCompile(`(?is)^(.+?)[\s_,/]+(?:in )?((?:(?:[a-z]{2,3}|\p{Sc})(?:[/_ ]|[_ ]per[_ ]))?[kmg]wh?)$`)
	// scaledUnit matches units in which no column is ever read.
	scaledUnit = regexp.MustCompile(`(?i)^(?:[kgt]?wh?|%|percent|p\.?u\.?)$`)
)

func newLabel(text string) label {
	l := label{text: text, key: Key(text)}
	l.stem = l.key
	if len(text) > 100 || !strings.ContainsAny(text, "([（wW") {
		return l
	}
	for _, pattern := range []*regexp.Regexp{bracketedUnit, bareUnit} {
		if parts := pattern.FindStringSubmatch(norm.NFKC.String(text)); parts != nil {
			l.stem = Key(parts[1])
			l.unit = parts[2]
			break
		}
	}
	return l
}

// Key returns what the spellings of one word have in common: its letters and
// digits, in lower case and in their usual width.
func Key(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(text))
}

// A wanted column has the keys of its names, its own first.
type wanted struct {
	Column
	keys []string
	// surveyed is set once the file has been searched for the decimal mark of its cells.
	surveyed bool
	// byPlace marks the landmark of a [Grid].
	byPlace bool
}

func want(columns []Column) []wanted {
	list := make([]wanted, len(columns))
	for i, column := range columns {
		list[i] = wanted{Column: column, keys: []string{Key(column.Name)}}
		for _, alias := range column.Aliases {
			list[i].keys = append(list[i].keys, Key(alias))
		}
	}
	return list
}

// mayBeName is false for a cell that is empty, or starts like a number.
func mayBeName(cell string) bool { return cell != "" && !isDigits(cell[:1]) && cell[0] != '-' }

func newHeader(columns []wanted, r *row, page encoding.Encoding) header {
	h := header{row: *r, page: page, labels: make([]label, 0, len(r.cells)), place: make([]int, 0, len(columns))}
	for _, cell := range r.cells {
		l := label{text: cell}
		if mayBeName(cell) {
			l = newLabel(convert(page, cell))
		}
		h.labels = append(h.labels, l)
	}
	for i, column := range columns {
		at := -1
		if found := h.find(column); len(found) > 0 {
			at = found[0]
			h.present = append(h.present, i)
		}
		h.place = append(h.place, at)
		if column.Required {
			h.least = max(h.least, at+1)
			if at < 0 {
				h.missing = append(h.missing, column.Name)
			}
		}
	}
	for slices.Contains(h.place, h.readUntil) {
		h.readUntil++
	}
	return h
}

// find returns the cells that may name a column, the likeliest first.
func (h *header) find(column wanted) (found []int) {
	for _, key := range column.keys {
		for at := range h.labels {
			if l := &h.labels[at]; key != "" && (l.key == key || l.stem == key) && !slices.Contains(found, at) {
				found = append(found, at)
			}
		}
	}
	return found
}

// repeats reports whether a row is the header again.
func (h *header) repeats(r *row) bool {
	return r.cells[0] == h.cells[0] && slices.Equal(r.cells, h.cells)
}

// Has reports whether the header has a column.
func (t *Reader) Has(column int) bool { return t.header.place[column] >= 0 }

// Heading returns the name under which the header has a column, as its [Key], and
// the unit that it gives, if any. The name is empty for an absent column.
func (t *Reader) Heading(column int) (name, unit string) {
	if at := t.header.place[column]; at >= 0 {
		return t.header.labels[at].stem, t.header.labels[at].unit
	}
	return "", ""
}

// Spelling returns a column's name as the header has it, or empty for an absent column.
func (t *Reader) Spelling(column int) string {
	if at := t.header.place[column]; at >= 0 {
		return t.legible(t.header.labels[at].text)
	}
	return ""
}

// checkHeader refuses a header under which rows would be misread.
func (t *Reader) checkHeader() {
	h := &t.header
	switch {
	case h.fault != nil:
		t.Fail("%v", h.fault)
	case len(h.missing) > 0:
		names := make([]string, len(h.labels))
		for i, l := range h.labels {
			names[i] = l.text
		}
		t.Fail("the header has no column %s: it reads %.120q", strings.Join(h.missing, ", "), strings.Join(names, ", "))
	case t.columns[0].byPlace:
		t.spread()
	default:
		for i := range t.columns {
			t.checkColumn(i)
		}
		if at := slices.IndexFunc(h.titles, t.isData); at >= 0 {
			t.Fail("the header stands below line %d, which is a row of the table: move the header to the top", h.titles[at].line)
		}
	}
}

func (t *Reader) checkColumn(i int) {
	h, column := &t.header, t.columns[i]
	found := h.find(column)
	if len(found) == 0 {
		for at, l := range h.labels {
			if isSlip(l.stem, column.keys[0]) && !slices.Contains(h.place, at) {
				t.note("the column %q is not read: is it meant to be %s?", l.text, column.Name)
			}
		}
		return
	}
	first := h.labels[found[0]]
	if scaledUnit.MatchString(first.unit) && slices.Contains(column.keys, first.stem) {
		t.Fail("the column %q is in %s: give power in MW, and shares as fractions of 1", first.text, first.unit)
	}
	for _, at := range found[1:] {
		if other := h.labels[at]; other.stem == first.stem {
			t.Fail("the header has the column %s twice, in cells %d and %d", column.Name, found[0]+1, at+1)
		} else if first.stem != column.keys[0] && !slices.Contains(h.place, at) {
			t.note("%s is read from the column %q, and not from %q", column.Name, first.text, other.text)
		}
	}
}

// isSlip reports whether a word is a long name with one letter added, dropped or changed.
func isSlip(word, name string) bool {
	const long = 5 // shorter names are too near other words, as node is to note
	if len(name) < long {
		return false
	}
	for word != "" && name != "" && word[0] == name[0] {
		word = word[1:]
		name = name[1:]
	}
	for word != "" && name != "" && word[len(word)-1] == name[len(name)-1] {
		word = word[:len(word)-1]
		name = name[:len(name)-1]
	}
	return len(word) <= 1 && len(name) <= 1
}

// checkFirst refuses a first row that has words where numbers belong, and no digit.
func (t *Reader) checkFirst() {
	text := trim(strings.Join(t.row.cells, " "))
	for i, column := range t.columns {
		if column.Numeric && t.cells[i] != "" && !strings.ContainsFunc(text, unicode.IsDigit) {
			t.Fail("the row %.60q has no number: if it holds units, delete it, or put them in the header, as in price (EUR/MWh)", text)
		}
	}
}

// isData reports whether a row fills most required columns, with numbers where
// they belong, as no title does.
func (t *Reader) isData(r row) bool {
	if len(r.cells) < t.header.least {
		return false
	}
	numbers, empty := 0, 0
	for i, column := range t.columns {
		if !column.Required {
			continue
		}
		switch cell := r.cells[t.header.place[i]]; {
		case cell == "":
			empty++
		case column.Numeric && readNumber(cell) == readings{}:
			return false
		case column.Numeric:
			numbers++
		}
	}
	return numbers > 0 && empty <= 2
}
