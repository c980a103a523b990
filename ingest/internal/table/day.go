package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"

	"github.com/gridclear/gridclear/schemas"
)

// orders lists the orders that the parts of a date may have.
var orders = [...]string{"dmy", "mdy", "ymd"}

// dates holds what a cell means in each of the orders, if anything.
type dates [len(orders)]schemas.Day

// dayStyle is what a file has shown of the order of its dates.
type dayStyle struct {
	// excluded marks the orders that do not fit, and line and text are the cell that
	// last excluded one.
	excluded [len(orders)]bool
	line     int
	text     string

	// Rows of one day mostly come together, so the last cell is kept with its day.
	lastText string
	lastDay  schemas.Day
}

// meanings returns the different days that a cell may still be.
func (s *dayStyle) meanings(d dates) (days []schemas.Day) {
	for i, day := range d {
		if day != "" && !s.excluded[i] && !slices.Contains(days, day) {
			days = append(days, day)
		}
	}
	return days
}

// learn excludes the orders in which a cell is no date. It reports false, and
// excludes nothing, if no order would be left.
func (s *dayStyle) learn(d dates, line int, text string) bool {
	if len(s.meanings(d)) == 0 {
		return false
	}
	for i, day := range d {
		if day == "" && !s.excluded[i] {
			s.excluded[i] = true
			s.line = line
			s.text = text
		}
	}
	return true
}

// Day returns a cell as a day, or empty.
func (t *Reader) Day(column int) schemas.Day {
	if text := t.cells[column]; text != t.days.lastText {
		t.days.lastText = text
		t.days.lastDay = t.day(column)
	}
	return t.days.lastDay
}

func (t *Reader) day(column int) schemas.Day {
	text := t.cells[column]
	name := t.columns[column].Name
	style := &t.days
	switch d := readDate(text, t.late); {
	case text == "":
	case d == dates{} && timeOfDay.MatchString(text):
		t.Fail("%s %.40q is not a day: write it as 2025-04-01, with no time of day", name, text)
	case d == dates{}:
		t.Fail("%s %.40q is not a day: write it as 2025-04-01", name, text)
	case !style.learn(d, t.row.line, text):
		t.Fail("%s %q has its day and month in another order than %q on line %d: a file must keep to one", name, text, style.text, style.line)
	default:
		if len(style.meanings(d)) > 1 {
			t.settleOrder(column, d)
		}
		return style.meanings(d)[0]
	}
	return ""
}

// settleOrder finds the order of a file in which a date such as 03/04/2025 came first.
func (t *Reader) settleOrder(column int, d dates) {
	style := &t.days
	text := t.cells[column]
	last := ""
	t.survey(func(other *Reader) bool {
		if cell := other.cells[column]; cell != last {
			last = cell
			style.learn(readDate(cell, t.late), other.row.line, cell) // a cell that does not fit fails in its turn
		}
		return len(style.meanings(d)) == 1
	})
	given := slices.Index(orders[:], t.options.Dates)
	if given >= 0 && style.excluded[given] {
		t.note("--dates %s does not hold for this file, as %q on line %d shows", t.options.Dates, style.text, style.line)
	}
	if given < 0 && strings.Contains(text, ".") { // wherever dates have points, the day comes first
		given = 0
	}
	switch {
	case len(style.meanings(d)) == 1:
	case given >= 0 && !style.excluded[given]:
		var only dates
		only[given] = d[given]
		style.learn(only, t.row.line, text)
	default:
		var choices []string
		for i, day := range d {
			if !style.excluded[i] {
				choices = append(choices, fmt.Sprintf("%s with --dates %s", day, orders[i]))
			}
		}
		t.Fail("%s %q is ambiguous, and no other date in the file shows the order of day and month: it is %s",
			t.columns[column].Name, text, strings.Join(choices, ", and "))
		t.spoilt = true
	}
}

var (
	midnight  = regexp.MustCompile(`[t ]+(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am) ?(?:z|[+-]\d\d:?\d\d)?$`)
	timeOfDay = regexp.MustCompile(`\d:\d\d`)
	weekday   = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+`)
	// numbered matches digits as a spreadsheet may spell a number, if none is lost.
	numbered = regexp.MustCompile(`^(?:(\d+)(?:[.,]0+)?|(\d\d)[^\d/-](\d{3})[^\d/-](\d{3})|(\d)[.,](\d{7})0*e\+?0?7)$`)
	ordinal  = regexp.MustCompile(`(\d)(?:st|nd|rd|th)\b`)
)

// readDate reads a date in each order. One that shows its own order means the same in all.
func readDate(text string, late bool) (d dates) {
	all := func(day schemas.Day) dates { return dates{day, day, day} }
	if day, err := schemas.ParseDay(text); err == nil {
		return all(schemas.Day(strings.Clone(string(day))))
	}
	text = strings.ToLower(width.Fold.String(text))
	text = ordinal.ReplaceAllString(weekday.ReplaceAllString(midnight.ReplaceAllString(text, ""), ""), "$1")
	if digits := numbered.FindStringSubmatch(text); digits != nil {
		return all(numberedDay(strings.Join(digits[1:], ""), late))
	}
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("-/., 年月日", r) })
	switch {
	case len(parts) != 3:
		return d
	case len(parts[0]) == 4 && isDigits(parts[0]):
		return all(dayOf(parts[0], parts[1], parts[2]))
	case !isDigits(parts[0]):
		return all(dayOf(parts[2], parts[0], parts[1]))
	case !isDigits(parts[1]):
		return all(dayOf(parts[2], parts[1], parts[0]))
	}
	return dates{dayOf(parts[2], parts[1], parts[0]), dayOf(parts[2], parts[0], parts[1]), dayOf(parts[0], parts[1], parts[2])}
}

// numberedDay reads 20250401, or a spreadsheet's count of days since 1900 or, if
// late, since 1904.
func numberedDay(digits string, late bool) schemas.Day {
	const first, last = 25569, 73050 // 1970 to 2099: other numbers are more likely mistakes
	const from1900To1904 = 1462
	if len(digits) == 8 {
		return dayOf(digits[:4], digits[4:6], digits[6:])
	}
	serial, _ := strconv.Atoi(digits) // out of range, if it fails
	if late {
		serial += from1900To1904
	}
	if serial < first || serial > last {
		return ""
	}
	return schemas.Day("1970-01-01").Add(serial - first)
}

// dayOf returns the day, or empty if there is none such. The month may be an English
// name, or its start. Years of two digits run from 1970.
func dayOf(year, month, day string) schemas.Day {
	for m := time.January; m <= time.December && len(month) >= 3; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), month) {
			month = strconv.Itoa(int(m))
		}
	}
	if len(year) == 2 && year < "70" {
		year = "20" + year
	} else if len(year) == 2 {
		year = "19" + year
	}
	parsed, _ := schemas.ParseDay(fmt.Sprintf("%s-%02s-%02s", year, month, day)) // empty, if it fails
	return parsed
}
