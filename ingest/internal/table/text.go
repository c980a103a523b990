package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/ingest/internal/codepage"
)

// A decoder turns cells into UTF-8. Code pages leave separators, quotes and line ends
// as in ASCII, so rows are split first, and only the cells that are read need decoding.
type decoder struct {
	// page is the code page that the user named, or that the header showed.
	page encoding.Encoding
	// foreign is set if the file's start is not UTF-8. Then page holds even for a
	// cell that is UTF-8 by chance.
	foreign bool
	// readings are the code pages that the file's names suggest, once guessed is set.
	readings       []codepage.Reading
	guessed, noted bool
	// raw leaves cells as they are, for the survey that the guess needs.
	raw bool
}

// candidates returns the code pages in which a header may be: nil is Unicode.
func (d *decoder) candidates(cells []string) []encoding.Encoding {
	if !slices.ContainsFunc(cells, func(cell string) bool { return !utf8.ValidString(cell) }) {
		return []encoding.Encoding{nil}
	}
	return []encoding.Encoding{d.page, charmap.Windows1252, japanese.ShiftJIS}
}

func convert(page encoding.Encoding, text string) string {
	if page == nil {
		return text
	}
	converted, _ := page.NewDecoder().String(text) // what it cannot decode becomes U+FFFD
	return converted
}

// decode returns a cell of the current row as composed Unicode.
func (t *Reader) decode(column int) string {
	text := t.cells[column]
	name := t.columns[column].Name
	if cause, ok := strings.CutPrefix(text, noValue); ok && t.row.typed != nil {
		t.Fail("%s %s", name, cause)
	}
	if isASCII(text) || t.decoder.raw {
		return text
	}
	text = convert(t.pageOf(name, text), text)
	if t.err == nil && strings.ContainsRune(text, utf8.RuneError) {
		t.Fail("%s %.40q has a character that is damaged, or in another encoding: %s", name, text, encodingAdvice)
	}
	return norm.NFC.String(trim(text))
}

const encodingAdvice = "name the file's code page with --encoding, such as windows-1250, windows-1251, shift_jis or gbk, " +
	"or save it as UTF-8"

// pageOf returns the code page of a cell of the named column, or nil for UTF-8.
func (t *Reader) pageOf(name, text string) encoding.Encoding {
	d := &t.decoder
	valid := utf8.ValidString(text)
	switch {
	case valid && !d.foreign:
		return nil
	case d.page != nil:
		return d.page
	case valid && t.options.Encoding != "":
		return nil
	case t.options.Encoding != "":
		t.Fail("%s %.40q is not UTF-8 text: %s", name, text, encodingAdvice)
		return nil
	case !valid && hasOnlySigns(text):
		return charmap.Windows1252
	}
	readings := t.guess()
	switch {
	case len(readings) == 1 && (!valid || readings[0].Explains(text)):
		if !d.noted {
			d.noted = true
			t.note("%s %.40q is not in UTF-8, and is read as %s: if that is wrong, give --encoding",
				name, convert(readings[0].Encoding, text), readings[0].Name)
		}
		return readings[0].Encoding
	case valid: // as where files have been joined
	case len(readings) == 0:
		t.Fail("%s %.40q is not UTF-8 text: %s", name, text, encodingAdvice)
	default:
		var choices []string
		for _, r := range readings {
			choices = append(choices, fmt.Sprintf("%.40q with --encoding %s", convert(r.Encoding, text), r.Name))
		}
		t.Fail("%s %.40q is not UTF-8 text, and the file does not show its code page: it is %s", name, text, strings.Join(choices, ", or "))
	}
	return nil
}

// guess returns the likely readings of the file's names that are not UTF-8.
func (t *Reader) guess() []codepage.Reading {
	d := &t.decoder
	if d.guessed {
		return d.readings
	}
	d.guessed = true
	names := t.foreignNames()
	d.readings = codepage.Guess(names)
	// Most accented names are words in several code pages. Western ones are far the commonest.
	isWesternPage := func(r codepage.Reading) bool { return r.Name == codepage.Western }
	mayBeWestern := len(d.readings) == 0 || slices.ContainsFunc(d.readings, isWesternPage)
	if mayBeWestern && !slices.ContainsFunc(names, func(name string) bool { return !isWestern(name) }) {
		d.readings = []codepage.Reading{{Name: codepage.Western, Encoding: charmap.Windows1252}}
	}
	return d.readings
}

// foreignNames returns a sample of the cells that are not UTF-8, each once.
func (t *Reader) foreignNames() (names []string) {
	const enoughBytes, rowsAhead = 2 << 10, 100_000 // a few words mostly settle it
	size := 0
	t.decoder.raw = true
	t.survey(func(other *Reader) bool {
		for _, cell := range other.cells {
			cell = cell[:min(len(cell), enoughBytes)]
			if !utf8.ValidString(cell) && !hasOnlySigns(cell) && !slices.Contains(names, cell) {
				names = append(names, strings.Clone(cell))
				size += len(cell)
			}
		}
		return size >= enoughBytes || other.rows > t.rows+rowsAhead
	})
	t.decoder.raw = false
	return names
}

// hasOnlySigns reports whether bytes are Windows-1252 without a letter, as a number is
// whose digits are grouped by no-break spaces.
func hasOnlySigns(text string) bool {
	return isWestern(text) && !strings.ContainsFunc(convert(charmap.Windows1252, text), unicode.IsLetter)
}

// isWestern reports whether bytes read as Western European text in Windows-1252,
// where accented letters stand alone or in pairs among plain ones. Other scripts
// make long runs, or symbols.
func isWestern(text string) bool {
	var run int
	var plain, accented bool
	for i := range len(text) {
		r := charmap.Windows1252.DecodeByte(text[i])
		if r < utf8.RuneSelf {
			run = 0
			plain = plain || unicode.IsLetter(r)
			continue
		}
		letter := 'À' <= r && r <= 'ž' && unicode.IsLetter(r)
		_, size := utf8.DecodeRuneInString(text[i:]) // above 1, it is UTF-8 with a stray byte elsewhere
		run++
		if run > 2 || size > 1 || !letter && !strings.ContainsRune("\u00a0€‘’“”–—°ºª·«»®", r) {
			return false
		}
		accented = accented || letter
	}
	return plain || !accented
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// trim drops space, and what pads text unseen: marks of byte order and direction,
// the NUL of fixed-width exports, and the end-of-file character of DOS.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\x1a' || r == '\ufeff' || r == '\u200b' || r == '\u200e' || r == '\u200f'
	})
}

// Keeps reports whether a cell in UTF-8 is read as exactly this text.
func Keeps(text string) bool {
	return trim(text) == text && norm.NFC.IsNormalString(text) && !strings.ContainsRune(text, utf8.RuneError)
}
