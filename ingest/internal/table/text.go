package table

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/unicode/norm"
)

// A decoder turns cells into UTF-8. Code pages leave separators, quotes and line ends
// as in ASCII, so rows are split first, and only the cells that are read need decoding.
type decoder struct {
	// page is the code page that the user named, or that the header showed.
	page encoding.Encoding
	// foreign is set if the file's start is not UTF-8. Then page holds even for a
	// cell that is UTF-8 by chance.
	foreign bool
	noted   bool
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
	d, text := &t.decoder, t.cells[column]
	if cause, ok := strings.CutPrefix(text, noValue); ok && t.row.typed != nil {
		t.Fail("%s %s", t.columns[column].Name, cause)
	}
	if isASCII(text) {
		return text
	}
	const advice = "name the file's code page with --encoding, such as windows-1250, windows-1251, shift_jis or gbk, or save it as UTF-8"
	name := t.columns[column].Name
	valid := utf8.ValidString(text)
	switch {
	case d.page != nil && (d.foreign || !valid):
		text = convert(d.page, text)
	case !valid && t.options.Encoding == "" && isWestern(text):
		text = convert(charmap.Windows1252, text)
		if !d.noted && strings.ContainsFunc(text, unicode.IsLetter) {
			d.noted = true
			t.note("%s %.40q is not in UTF-8, and is read as windows-1252: if that is wrong, give --encoding", name, text)
		}
	case !valid:
		t.Fail("%s %.40q is not UTF-8 text: %s", name, text, advice)
	}
	if strings.ContainsRune(text, utf8.RuneError) {
		t.Fail("%s %.40q has a character that is damaged, or in another encoding: %s", name, text, advice)
	}
	return norm.NFC.String(trim(text))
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
