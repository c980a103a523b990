package folder

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/files/input"
)

// inputs are the files of a call, by what they are.
type inputs struct {
	options Options
	audit   *audit

	rules, networks []input.File
	// byReader holds the files of input, and prices those with official prices.
	byReader, prices map[exchange.Reader][]exchange.File
	// byStem and byName hold the files of input again, to find their copies.
	byStem, byName map[fileKey][]input.File
	// orderFiles counts the files of input that may hold orders.
	orderFiles int
	// skipped lists files in folders that look like input but are of no known format.
	skipped []string
	// isNamed holds the real paths of the call, and seen those of the files and folders so far.
	isNamed, seen map[string]bool
}

// add sorts in a file that is no zip.
func (in *inputs) add(file input.File) error {
	entry := in.audit.file(file.Path)
	switch extension := filepath.Ext(file.Name); {
	case file.Name == "market.toml" || file.Named && extension == ".toml":
		in.audit.Took(file.Path, "the market's rules")
		in.rules = append(in.rules, file)
		return nil
	case file.Name == "network.m" || file.Named && extension == ".m":
		if !in.leaveRepeat(file, in.networks) {
			in.audit.Took(file.Path, "the network")
			in.networks = append(in.networks, file)
		}
		return nil
	}
	reader, identity := recognise(file)
	if !csvfile.IsOwn(reader) {
		entry.Content = identity.Content
	}
	switch identity.Role {
	case exchange.Input:
		return in.addInput(reader, exchange.File{File: file, Identity: identity})
	case exchange.Prices:
		in.prices[reader] = append(in.prices[reader], exchange.File{File: file, Identity: identity})
	case exchange.Unread:
		in.leaveUnread(exchange.File{File: file, Identity: identity})
	default:
		return in.leaveUnknown(file)
	}
	return nil
}

// recognise returns the first reader that knows a file, or nil.
func recognise(file input.File) (exchange.Reader, exchange.Identity) {
	if isResult(file) {
		return nil, exchange.Identity{}
	}
	for _, reader := range readers {
		if identity := reader.Recognise(file); identity.Role != exchange.Foreign {
			return reader, identity
		}
	}
	return nil, exchange.Identity{}
}

// addInput gives a file to its reader. A workbook of Gridclear's own tables goes to each
// reader that finds its sheet.
func (in *inputs) addInput(reader exchange.Reader, file exchange.File) error {
	if err := in.give(reader, file); err != nil {
		return err
	}
	if !csvfile.IsOwn(reader) || !table.IsWorkbook(file.Head) {
		return nil
	}
	for _, other := range readers[slices.Index(readers, reader)+1:] {
		file.Identity = other.Recognise(file.File)
		if file.Role != exchange.Input {
			continue
		}
		if err := in.give(other, file); err != nil {
			return err
		}
	}
	return nil
}

func (in *inputs) give(reader exchange.Reader, file exchange.File) error {
	stem := stemOf(reader, file.File)
	for _, other := range in.byStem[stem] {
		if isCopy(file.File, other) {
			in.audit.Left(file.Path, "a copy of "+other.Path)
			return fmt.Errorf("%s and %s look like one table saved twice, whose rows would count twice: "+
				"remove one, or name the files to read", other.Path, file.Path)
		}
	}
	in.byStem[stem] = append(in.byStem[stem], file.File)
	if readsBorders(reader) {
		name := fileKey{reader, file.Name}
		if in.leaveRepeat(file.File, in.byName[name]) {
			in.audit.file(file.Path).repeats = borderKinds[reader]
			return nil
		}
		in.byName[name] = append(in.byName[name], file.File)
	} else {
		in.orderFiles++
	}
	in.byReader[reader] = append(in.byReader[reader], file)
	if file.HasPrices {
		in.prices[reader] = append(in.prices[reader], file)
	}
	return nil
}

// leaveRepeat accounts for a file that equals an earlier one, and reports whether it does.
// A folder for each day may well repeat the links and the network.
func (in *inputs) leaveRepeat(file input.File, earlier []input.File) bool {
	at := slices.IndexFunc(earlier, func(other input.File) bool { return areEqual(file, other) })
	if at >= 0 {
		in.audit.Left(file.Path, "the same as "+earlier[at].Path)
	}
	return at >= 0
}

func areEqual(a, b input.File) bool {
	if !bytes.Equal(a.Head, b.Head) {
		return false
	}
	textA, errA := a.Text()
	textB, errB := b.Text()
	return errA == nil && errB == nil && bytes.Equal(textA, textB)
}

// leaveUnread accounts for an exchange's file of a kind that is not read.
func (in *inputs) leaveUnread(file exchange.File) {
	if !in.options.chosen().has(file.Day) {
		in.audit.file(file.Path).OtherDay = file.Day
		return
	}
	in.audit.Left(file.Path, "a kind of file that is not read")
	in.audit.warnf("not reading %s: it holds %s, which no reader takes", file.Path, file.Content)
}

// leaveUnknown accounts for a file that no reader knows.
func (in *inputs) leaveUnknown(file input.File) error {
	switch {
	case file.Named && isResult(file):
		return fmt.Errorf("%s holds results, and is no input", file.Path)
	case file.Named:
		return fmt.Errorf("%s is of no known format: "+
			"an order file has the columns day, period, zone, side, price and quantity, a links file from, to and capacity, "+
			"and a domain name, ram and ptdf_ with each zone", file.Path)
	case file.Fault != nil && looksLikeInput(file):
		return file.Fault
	case isResult(file) && !csvfile.HasOwnName(file), resultName.MatchString(file.Name):
		in.audit.Left(file.Path, "results, which are no input")
	case !csvfile.HasOwnName(file) && csvfile.HoldsPrices(file):
		in.audit.Left(file.Path, "prices, which --compare takes")
	case looksLikeInput(file):
		in.skipped = append(in.skipped, file.Path)
		in.audit.Left(file.Path, "of no known name or format")
		in.audit.warnf("not reading %s: in a folder, input goes by its columns and by names such as orders*.csv and links*.csv", file.Path)
	default:
		in.audit.Left(file.Path, "no input")
	}
	return nil
}

var (
	// resultName matches the results that have no header.
	resultName  = regexp.MustCompile(`^(?:a44_.*\.xml|report\.html)$`)
	versionName = regexp.MustCompile(`\.\d+$`)
	// dataName matches tables, rules and networks, the numbered versions of exchanges' files,
	// and the archives that are not opened.
	dataName = regexp.MustCompile(`\.(?:csv|tsv|xls[xmb]?|ods|xml|toml|m|\d+|7z|rar|tar|tgz|bz2|xz|zst)$`)
)

func looksLikeInput(file input.File) bool {
	return csvfile.HasOwnName(file) || dataName.MatchString(file.Name)
}

// A fileKey is what some files of one reader have in common.
type fileKey struct {
	reader exchange.Reader
	name   string
}

// stemOf returns a file's folder and name, without its extension.
func stemOf(reader exchange.Reader, file input.File) fileKey {
	return fileKey{reader, filepath.Join(filepath.Dir(file.Path), strings.TrimSuffix(file.Name, filepath.Ext(file.Name)))}
}

// isCopy reports whether two files with one stem are, say, orders.xlsx and the orders.csv
// that was saved from it, or a file and the same gzipped.
func isCopy(a, b input.File) bool {
	isVersion := a.Name != b.Name && versionName.MatchString(a.Name) // of which its reader takes the last
	return !a.Named && !b.Named && !isVersion && (table.IsWorkbook(a.Head) != table.IsWorkbook(b.Head) || bytes.Equal(a.Head, b.Head))
}

// resultMarks holds, for each table of results, columns that no input has together.
// Fills would otherwise pass for orders, and flows for links.
var resultMarks = [][]string{
	{"limit", "accepted", "amount"}, {"flow", "congestion_rent"}, {"quantity", "dispatched"}, {"flow", "shadow_price"},
	{"price_low", "net_export"}, {"supply", "net_export"}, {"allocated", "price_after"}, {"energy", "congestion"}, {"welfare", "peak_price"},
	{"bought", "level"}, {"price_before", "price_after"}, {"profit", "price_taker_profit"}, {"price_a", "price_b"}, {"mean_a", "mean_b"},
}

func isResult(file input.File) bool {
	line, _, _ := strings.Cut(file.HeadText(), "\n")
	names := strings.FieldsFunc(strings.ToLower(line), func(r rune) bool { return strings.ContainsRune(",;\t\r\"", r) })
	return catalog.IsHeader(names) || slices.ContainsFunc(resultMarks, func(marks []string) bool {
		return !slices.ContainsFunc(marks, func(mark string) bool { return !slices.Contains(names, mark) })
	})
}
