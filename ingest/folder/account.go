package folder

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// An Account says what became of each file of a call, and what is wrong with them.
type Account struct {
	// Files are in the order in which they were found.
	Files []FileAccount
	// Days lists the chosen days that have orders.
	Days []schemas.Day
	// Warnings name what could change a price unseen. With Strict they are among the faults.
	Warnings []string
	// Faults is empty if the files can be cleared. Only [Check] returns any.
	Faults []error
}

// A FileAccount says what was taken from a file or a subfolder, and what was left.
type FileAccount struct {
	Path string
	// Content names the kind of an exchange's file, as "OMIE's bids". It is empty for other files.
	Content    string
	Took, Left []string
	// HasBorders is set if it gave links, a domain or fixed prices.
	HasBorders bool
	// OtherDay is the day of a file that was passed over unread, since that day was not chosen.
	OtherDay schemas.Day
}

// Bounds on the lists of an account, which a file of noise would otherwise fill.
const (
	maxFaults   = 10_000
	maxWarnings = 10_000
)

// errEnough ends the reading when no more faults are wanted.
var errEnough = errors.New("enough faults")

// An audit gathers an account.
type audit struct {
	entries  []*entry
	byPath   map[string]*entry
	warnings []string
	faults   []error
	// isSaid holds the warnings and faults so far. Several checks may meet the same one.
	isSaid map[string]bool
	// faultsWanted is how many faults end the reading.
	faultsWanted int
	// tell is told of each warning at once. It may be nil.
	tell func(string)
}

// An entry is a file's account, with the counts of its rows.
type entry struct {
	FileAccount
	kept map[rowKind]int
	// first and last are the days of the rows that were kept, if they have any.
	first, last schemas.Day
	// otherDays counts the rows of days that were not chosen.
	otherDays int
	// repeats is the kind of rows in a file that equals one that is read.
	repeats rowKind
}

func newAudit(o Options, faultsWanted int) *audit {
	a := &audit{byPath: map[string]*entry{}, isSaid: map[string]bool{}, faultsWanted: faultsWanted}
	switch {
	case o.Strict:
	case o.Warn != nil:
		a.tell = o.Warn
	default:
		a.tell = o.Table.Note
	}
	return a
}

// file returns a file's entry, which it makes if need be.
func (a *audit) file(path string) *entry {
	if a.byPath[path] == nil {
		a.byPath[path] = &entry{FileAccount: FileAccount{Path: path}, kept: map[rowKind]int{}}
		a.entries = append(a.entries, a.byPath[path])
	}
	return a.byPath[path]
}

// Took records what a file gave besides rows.
func (a *audit) Took(path, what string) { addOnce(&a.file(path).Took, what) }

// Left records what of a file was not used.
func (a *audit) Left(path, what string) { addOnce(&a.file(path).Left, what) }

func addOnce(list *[]string, text string) {
	if !slices.Contains(*list, text) {
		*list = append(*list, text)
	}
}

// Warn records something that could change a price unseen.
func (a *audit) Warn(text string) {
	if a.isSaid[text] || len(a.warnings) > maxWarnings {
		return
	}
	a.isSaid[text] = true
	if len(a.warnings) == maxWarnings {
		text = fmt.Sprintf("there are more than %d warnings, and the rest are not listed", maxWarnings)
	}
	a.warnings = append(a.warnings, text)
	if a.tell != nil {
		a.tell(text)
	}
}

func (a *audit) warnf(format string, args ...any) { a.Warn(fmt.Sprintf(format, args...)) }

// Fault records a fault, if there is one. It returns [errEnough] if the reading is to end.
func (a *audit) Fault(err error) error {
	if err == nil {
		return nil
	}
	if !errors.Is(err, errEnough) && !a.isSaid[err.Error()] && len(a.faults) < a.faultsWanted {
		a.isSaid[err.Error()] = true
		a.faults = append(a.faults, err)
	}
	if len(a.faults) == a.faultsWanted {
		return errEnough
	}
	return nil
}

// Strictly returns the error with which a strict run refuses what is otherwise a warning.
func Strictly(warning string) error {
	return fmt.Errorf("%s (refused, since --strict is set)", warning)
}

// refusals returns the warnings as errors.
func (a *audit) refusals() []error {
	refusals := make([]error, len(a.warnings))
	for i, warning := range a.warnings {
		refusals[i] = Strictly(warning)
	}
	return refusals
}

// Account says what was taken from each file, and what was left.
func (m *Market) Account() Account {
	account := Account{Days: m.Days(), Warnings: slices.Clone(m.audit.warnings)}
	for _, e := range m.audit.entries {
		account.Files = append(account.Files, e.account())
	}
	return account
}

func (e *entry) account() FileAccount {
	account := e.FileAccount
	var counts []string
	for _, kind := range rowKinds {
		if e.kept[kind] > 0 {
			counts = append(counts, fmt.Sprintf("%s of %s", counted(e.kept[kind], "row"), kind.noun()))
			account.HasBorders = account.HasBorders || kind != orderRows
		}
	}
	if len(counts) > 0 {
		account.Took = slices.Concat([]string{strings.Join(counts, " and ") + ", for " + e.days()}, e.Took)
	}
	if e.otherDays > 0 {
		account.Left = slices.Concat([]string{counted(e.otherDays, "row") + " of other days"}, e.Left)
	}
	return account
}

func (e *entry) days() string {
	switch {
	case e.last == "":
		return "all days"
	case e.first == e.last:
		return string(e.first)
	}
	return fmt.Sprintf("%s to %s", e.first, e.last)
}

// addDay widens the days of the rows that were kept.
func (e *entry) addDay(day schemas.Day) {
	if day != "" && (e.first == "" || day < e.first) {
		e.first = day
	}
	e.last = max(e.last, day)
}

// counted returns a count with its noun, as "1 row" or "2 rows".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// listed names the first few items, and counts the rest.
func listed[T ~string](items []T) string {
	const few = 12
	var names []string
	for _, item := range items[:min(few, len(items))] {
		names = append(names, string(item))
	}
	text := strings.Join(names, ", ")
	if len(items) > few {
		text += fmt.Sprintf(" and %d more", len(items)-few)
	}
	return text
}
