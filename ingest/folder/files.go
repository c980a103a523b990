package folder

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/files/input"
)

// inputs are the files of a call, by what they are.
type inputs struct {
	rules, networks []input.File
	byReader        map[exchange.Reader][]exchange.File
	// skipped lists files in folders that look like tables but are of no known format.
	skipped []string
	// seen holds the real paths of the files so far.
	seen map[string]bool
}

func findInputs(paths []string) (*inputs, error) {
	in := &inputs{byReader: map[exchange.Reader][]exchange.File{}, seen: map[string]bool{}}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, input.Failure(path, err)
		}
		if !info.IsDir() {
			err = in.add(path, true)
		} else {
			err = in.addFolder(path)
		}
		if err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (in *inputs) addFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return input.Failure(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		info, err := os.Stat(path)
		// While Excel has a workbook open, it keeps a file named ~$ and the workbook's name.
		hidden := strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "~$")
		if hidden || err == nil && !info.Mode().IsRegular() {
			continue
		}
		if err := in.add(path, false); err != nil {
			return err
		}
	}
	return nil
}

func (in *inputs) add(path string, named bool) error {
	identity, err := filepath.Abs(path)
	if target, err := filepath.EvalSymlinks(identity); err == nil {
		identity = target
	}
	if err != nil || in.seen[identity] {
		return err
	}
	file, err := input.Find(path)
	if err != nil {
		return err
	}
	file.Named = named
	switch extension := filepath.Ext(file.Name); {
	case file.Name == "market.toml" || named && extension == ".toml":
		in.rules = append(in.rules, file)
		in.seen[identity] = true
	case file.Name == "network.m" || named && extension == ".m":
		in.networks = append(in.networks, file)
		in.seen[identity] = true
	default:
		in.seen[identity], err = in.addRows(file)
	}
	return err
}

// addRows gives a file to the first format that claims it, and reports whether one
// did. A workbook goes to each, since its sheets may hold both orders and links.
func (in *inputs) addRows(file input.File) (claimed bool, err error) {
	for _, reader := range readers {
		if claimed && !table.IsWorkbook(file.Head) || isResult(file) {
			continue
		}
		identity := reader.Recognise(file)
		if identity.Role != exchange.Input {
			continue
		}
		at := slices.IndexFunc(in.byReader[reader], func(other exchange.File) bool { return isCopy(file, other.File) })
		if at >= 0 {
			return false, fmt.Errorf("%s and %s look like one table saved twice, whose rows would count twice: "+
				"remove one, or name the files to read", in.byReader[reader][at].Path, file.Path)
		}
		in.byReader[reader] = append(in.byReader[reader], exchange.File{File: file, Identity: identity})
		claimed = true
	}
	switch {
	case claimed:
	case file.Named && isResult(file):
		err = fmt.Errorf("%s holds results, and is no input", file.Path)
	case file.Named:
		err = fmt.Errorf("%s is of no known format: "+
			"an order file has the columns day, period, zone, side, price and quantity, a links file from, to and capacity, "+
			"and a domain name, ram and ptdf_ with each zone", file.Path)
	case looksLikeInput(file):
		in.skipped = append(in.skipped, file.Path)
	}
	return claimed, err
}

func looksLikeInput(file input.File) bool {
	return strings.HasPrefix(file.Name, "orders") || strings.HasPrefix(file.Name, "links") || strings.HasPrefix(file.Name, "domain") ||
		slices.Contains([]string{".csv", ".tsv", ".xlsx", ".toml", ".m"}, filepath.Ext(file.Name)) && !isResult(file)
}

// isCopy reports whether two files of a folder are, say, orders.xlsx and the
// orders.csv that was saved from it, or a file and the same gzipped.
func isCopy(a, b input.File) bool {
	stem := func(f input.File) string { return strings.TrimSuffix(f.Name, filepath.Ext(f.Name)) }
	return !a.Named && !b.Named && stem(a) == stem(b) && filepath.Dir(a.Path) == filepath.Dir(b.Path) &&
		(table.IsWorkbook(a.Head) != table.IsWorkbook(b.Head) || bytes.Equal(a.Head, b.Head))
}

// resultMarks holds, for each table of results, columns that no input has together.
// Fills would otherwise pass for orders, and flows for links.
var resultMarks = [][]string{
	{"limit", "accepted", "amount"}, {"flow", "congestion_rent"}, {"quantity", "dispatched"}, {"flow", "shadow_price"},
	{"price_low", "net_export"}, {"supply", "net_export"}, {"allocated", "price_after"}, {"energy", "congestion"}, {"welfare", "peak_price"},
}

func isResult(file input.File) bool {
	line, _, _ := strings.Cut(file.HeadText(), "\n")
	names := strings.FieldsFunc(strings.ToLower(line), func(r rune) bool { return strings.ContainsRune(",;\t\r\"", r) })
	return catalog.IsHeader(names) || slices.ContainsFunc(resultMarks, func(marks []string) bool {
		return !slices.ContainsFunc(marks, func(mark string) bool { return !slices.Contains(names, mark) })
	})
}
