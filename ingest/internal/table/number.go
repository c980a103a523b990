package table

import (
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/gridclear/gridclear/schemas"
)

// A mark is a decimal mark, or none that is known.
type mark int

const (
	unknown mark = iota
	point
	comma
)

var markNames = [...]string{point: "point", comma: "comma"}

// numberStyle is a file's decimal mark, and the cell that showed it.
type numberStyle struct {
	mark mark
	line int
	text string
}

// readings holds what a cell means under each mark, if anything.
type readings [comma + 1]schemas.Decimal

// shows returns the only mark under which the cell is a number.
func (r readings) shows() mark {
	switch {
	case r[point] != "" && r[comma] == "":
		return point
	case r[comma] != "" && r[point] == "":
		return comma
	}
	return unknown
}

// Number returns a cell as a number, or as no number if it is empty.
func (t *Reader) Number(column int) schemas.Decimal {
	if t.cells[column] == "" {
		return ""
	}
	return t.number(column)
}

func (t *Reader) number(column int) schemas.Decimal {
	text := t.cells[column]
	style := &t.numbers
	if style.mark == point || isDigits(text) || t.isTyped(column) {
		if number, err := schemas.ParseDecimal(text); err == nil {
			return number
		}
	}
	t.columns[column].Numeric = true
	name := t.columns[column].Name
	r := readNumber(text)
	switch shown := r.shows(); {
	case r == readings{} && strings.ContainsAny(text, "0123456789"):
		t.Fail("%s %.40q is not a number: the cell must hold one number, with no unit or other text", name, text)
	case r == readings{}:
		t.Fail("%s %.40q is not a number", name, text)
	case r[point] == r[comma]:
		return r[point]
	case style.mark == unknown && shown != unknown:
		*style = numberStyle{shown, t.row.line, text}
	case style.mark == unknown:
		t.settleMark(column, r)
	case r[style.mark] == "":
		t.Fail("%s %.40q has a decimal %s, but %q on line %d has a decimal %s: a file must keep to one",
			name, text, markNames[shown], style.text, style.line, markNames[style.mark])
	}
	return r[style.mark]
}

// settleMark finds the mark of a file in which a number such as 1,234 came first.
func (t *Reader) settleMark(column int, r readings) {
	if !t.columns[column].surveyed {
		t.columns[column].surveyed = true
		t.survey(t.learnMark)
	}
	text := t.cells[column]
	given := t.options.Decimal
	switch style := &t.numbers; {
	case style.mark != unknown:
		if given != "" && given != markNames[style.mark] {
			t.note("--decimal %s does not hold for this file, as %q on line %d shows", given, style.text, style.line)
		}
	case given == markNames[comma]:
		*style = numberStyle{comma, t.row.line, text}
	case given == markNames[point], t.commas && strings.Contains(text, "."): // plain CSV has decimal points
		*style = numberStyle{point, t.row.line, text}
	default:
		t.Fail("%s %q is ambiguous, and no other number in the file shows its decimal mark: "+
			"it is %s with --decimal point, and %s with --decimal comma",
			t.columns[column].Name, text, r[point], r[comma])
	}
}

// learnMark takes the mark from another reader's row, and reports whether that shows one.
func (t *Reader) learnMark(other *Reader) bool {
	for i, text := range other.cells {
		if !t.columns[i].Numeric || isDigits(text) || other.isTyped(i) {
			continue
		}
		if shown := readNumber(text).shows(); shown != unknown {
			t.numbers = numberStyle{shown, other.row.line, text}
			return true
		}
	}
	return false
}

// Int returns a cell as a whole number, and whether it has one.
func (t *Reader) Int(column int) (int, bool) {
	text := t.cells[column]
	if text == "" {
		return 0, false
	}
	if n, err := strconv.Atoi(text); err == nil {
		return n, true
	}
	// A spreadsheet or a data frame may write 12 as 12.0.
	if readNumber(text) != (readings{}) {
		if value := t.number(column).Float(); value == math.Trunc(value) && math.Abs(value) <= math.MaxInt32 {
			return int(value), true
		}
	}
	t.Fail("%s %.40q is not a whole number", t.columns[column].Name, text)
	return 0, false
}

var typography = strings.NewReplacer("−", "-", "–", "-", "’", "'", "\u00a0", " ", "\u202f", " ", "\u2009", " ")

func readNumber(text string) readings {
	if !isASCII(text) {
		text = typography.Replace(width.Fold.String(text))
	}
	sign := "-"
	switch last := len(text) - 1; {
	case last < 0:
	case text[0] == '-':
		text = text[1:]
	case text[last] == '-':
		text = text[:last]
	case text[0] == '(' && text[last] == ')':
		text = text[1:last]
	default:
		sign = ""
		text = strings.TrimPrefix(text, "+")
	}
	return readings{point: readWith(sign, text, ".", ","), comma: readWith(sign, text, ",", ".")}
}

// readWith reads a number without its sign, given its decimal mark and the other
// mark, which may stand between thousands as a space or an apostrophe may.
func readWith(sign, text, decimal, other string) schemas.Decimal {
	exponent := ""
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		text, exponent = text[:at], text[at:]
	}
	whole, fraction, _ := strings.Cut(text, decimal)
	for _, separator := range []string{other, " ", "'"} {
		if exponent == "" && strings.Contains(whole, separator) {
			whole = ungroup(whole, separator)
			break
		}
	}
	if !isDigits(whole) || !isDigits(fraction) || whole == "" && fraction == "" {
		return ""
	}
	if fraction != "" {
		whole += "." + fraction
	}
	number, _ := schemas.ParseDecimal(sign + whole + exponent) // no number, if the exponent is none
	return number
}

// ungroup drops the separators from groups of three digits, or from India's groups
// of two and a last of three. It returns other text as it is.
func ungroup(text, separator string) string {
	groups := strings.Split(text, separator)
	first := groups[0]
	last := len(groups) - 1
	grouped := first != "" && len(first) <= 3 && first[0] != '0' && len(groups[last]) == 3
	for _, group := range groups[1:last] {
		grouped = grouped && len(group) == len(groups[1]) && (len(group) == 3 || len(group) == 2 && separator == ",")
	}
	if !grouped {
		return text
	}
	return strings.Join(groups, "")
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}
