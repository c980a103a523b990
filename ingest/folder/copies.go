package folder

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// A dayTally is what the store notes of a day's orders as they pass.
type dayTally struct {
	hasZone   map[string]bool
	lastZone  string
	hasPeriod [schemas.MaxPeriods + 1]bool
	// first is the day's first row, as far as it tells rows apart at little cost.
	first rows.Order
	// mayRepeat is set if the rows come from several files, or the first comes again.
	mayRepeat bool
}

func (t *dayTally) add(o *rows.Order) {
	if t.hasZone == nil {
		t.hasZone = map[string]bool{}
		t.first = rows.Order{Place: o.Place, Period: o.Period, Zone: strings.Clone(o.Zone), ID: strings.Clone(o.ID)}
		t.first.Step.Price = schemas.Decimal(strings.Clone(string(o.Step.Price)))
		t.first.Step.Quantity = schemas.Decimal(strings.Clone(string(o.Step.Quantity)))
	} else if !t.mayRepeat {
		first := &t.first
		isFirstAgain := o.Period == first.Period && o.Step.Price == first.Step.Price && o.Step.Quantity == first.Step.Quantity &&
			o.Zone == first.Zone && o.ID == first.ID
		t.mayRepeat = isFirstAgain || o.File != first.File
	}
	if o.Zone != t.lastZone && !t.hasZone[o.Zone] && len(t.hasZone) < mostZones {
		t.lastZone = strings.Clone(o.Zone)
		t.hasZone[t.lastZone] = true
	}
	if 0 <= o.Period && o.Period < len(t.hasPeriod) {
		t.hasPeriod[o.Period] = true
	}
}

// A fileRows is the rows that one file has for one day.
type fileRows struct {
	path   string
	hashes []uint64
	lines  []int
	// sum is the same for the same rows in any order.
	sum uint64
}

// findCopies looks for orders that were read twice: in two files, in whatever form and
// order, or in one file that holds its table twice. Each finding is named once, with its
// first day.
func (m *Market) findCopies(named map[string]bool) error {
	finder := copyFinder{audit: m.audit, isNamed: named, isReported: map[[2]string]bool{}}
	for _, day := range m.Days() {
		if !m.rows.tallies[day].mayRepeat {
			continue
		}
		files, err := m.byFile(day)
		if err != nil {
			continue // checking the orders says why
		}
		for _, file := range files {
			finder.checkRepeated(day, file)
		}
		if err := finder.checkEqual(day, files); err != nil {
			return err
		}
		finder.checkShared(day, files)
	}
	return nil
}

// byFile returns the files of a day's rows, the smallest first.
func (m *Market) byFile(day schemas.Day) ([]*fileRows, error) {
	trading, err := m.trading(day)
	if err != nil {
		return nil, err
	}
	byPath := map[string]*fileRows{}
	file := &fileRows{}
	err = m.rows.eachOrder(trading, func(row *rows.Order) {
		if row.File != file.path {
			file = cmp.Or(byPath[row.File], &fileRows{path: row.File})
			byPath[row.File] = file
		}
		hash := row.Hash()
		file.hashes = append(file.hashes, hash)
		file.lines = append(file.lines, row.Line)
		file.sum += hash
	})
	return slices.SortedFunc(maps.Values(byPath), func(a, b *fileRows) int {
		return cmp.Or(len(a.hashes)-len(b.hashes), strings.Compare(a.path, b.path))
	}), err
}

type copyFinder struct {
	audit *audit
	// isNamed holds the real paths that the user named.
	isNamed    map[string]bool
	isReported map[[2]string]bool
}

// isNews reports whether two files have not been named together before.
func (f *copyFinder) isNews(a, b string) bool {
	pair := [2]string{min(a, b), max(a, b)}
	isNews := !f.isReported[pair]
	f.isReported[pair] = true
	return isNews
}

// checkRepeated warns of a file whose rows are one list, two or more times over. Equal rows
// that follow one another are ordinary.
func (f *copyFinder) checkRepeated(day schemas.Day, file *fileRows) {
	all := file.hashes
	for length := 1; length <= len(all)/2; length++ {
		if len(all)%length != 0 || !slices.Equal(all[length:], all[:len(all)-length]) {
			continue
		}
		if length > 1 && f.isNews(file.path, file.path) {
			f.audit.warnf("%s line %d: the %s for %s come again from here on, and count each time",
				file.path, file.lines[length], counted(length, "row"), day)
		}
		return
	}
}

// checkEqual refuses two files with the same rows. If the user named both, it only warns.
func (f *copyFinder) checkEqual(day schemas.Day, files []*fileRows) error {
	bySum := map[uint64]*fileRows{}
	for _, file := range files {
		other := bySum[file.sum]
		if other == nil {
			bySum[file.sum] = file
			continue
		}
		finding := fmt.Sprintf("%s and %s hold the same orders for %s", other.path, file.path, day)
		switch {
		case !f.isNews(other.path, file.path):
		case f.isNamed[realPath(other.path)] && f.isNamed[realPath(file.path)]:
			f.audit.Warn(finding + ", which count twice")
		default:
			err := f.audit.Fault(fmt.Errorf("%s, which would count twice: remove one, or name the files to read", finding))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// checkShared warns of a file of which more than half the rows are in a larger one too, as
// those of a copy are that was edited since.
func (f *copyFinder) checkShared(day schemas.Day, files []*fileRows) {
	type holding struct{ file, count int }
	holders := map[uint64]holding{} // of each row, the smallest file that has it
	for i, file := range files {
		shared := make([]int, i)
		matched := map[uint64]int{}
		for _, hash := range file.hashes {
			holder, isHeld := holders[hash]
			switch {
			case isHeld && holder.file != i && matched[hash] < holder.count:
				matched[hash]++
				shared[holder.file]++
			case i < len(files)-1 && (!isHeld || holder.file == i):
				holders[hash] = holding{i, holder.count + 1}
			}
		}
		for j, count := range shared {
			if smaller := files[j]; 2*count > len(smaller.hashes) && f.isNews(smaller.path, file.path) {
				f.audit.warnf("%s: of its %s for %s, %s has %d too, and they count twice: is one a copy of the other?",
					smaller.path, counted(len(smaller.hashes), "row"), day, file.path, count)
			}
		}
	}
}
