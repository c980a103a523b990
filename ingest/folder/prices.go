package folder

import (
	"fmt"
	"os"
	"slices"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A Price is a row of a table of prices, such as an exchange's official ones.
type Price struct {
	Line   int
	Day    schemas.Day
	Period int
	// Either Zone or Node is set.
	Zone, Node string
	// Price is empty where the table has none.
	Price schemas.Decimal
	// Start is the period's start as the table spells it, if it gives one.
	Start string
}

// ReadPrices calls take for each price at a path: see [FindPrices].
func ReadPrices(path string, options dialect.Options, take func(Price) error) error {
	files, err := FindPrices(path, Options{Table: options})
	if err != nil {
		return err
	}
	return files.Read(func(_ string, p Price) error { return take(p) })
}

// PriceFiles are files of official prices.
type PriceFiles struct {
	// table is one of Gridclear's own, if byReader is empty.
	table    input.File
	byReader map[exchange.Reader][]exchange.File
	options  dialect.Options
}

// FindPrices finds the prices at a path. That is an exchange's own file of prices, a folder
// or a zip with such files, or a table with the columns day, period, zone or node, and price.
// A row with both a zone and a node is the node's.
func FindPrices(path string, o Options) (*PriceFiles, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return findPricesIn(path, o)
	}
	file, err := input.Find(path)
	if err != nil {
		return nil, err
	}
	if file.IsZip() {
		return findPricesIn(path, o)
	}
	p := &PriceFiles{table: file, options: o.Table}
	reader, identity := recognise(file)
	if identity.Role == exchange.Prices || identity.HasPrices {
		p.byReader = map[exchange.Reader][]exchange.File{reader: {{File: file, Identity: identity}}}
	}
	return p, nil
}

func findPricesIn(path string, o Options) (*PriceFiles, error) {
	a := newAudit(Options{}, 1)
	in, err := findInputs([]string{path}, o, a)
	if err != nil {
		return nil, a.faults[0]
	}
	in.passOverOtherDays()
	p := in.priceFiles()
	if p == nil {
		return nil, fmt.Errorf("%s holds no exchange's file of prices%s: name a table of prices by its own path", path, o.chosen())
	}
	return p, nil
}

func (in *inputs) priceFiles() *PriceFiles {
	p := &PriceFiles{byReader: in.prices, options: in.options.Table}
	if len(p.paths()) == 0 {
		return nil
	}
	return p
}

// OfficialPrices returns the exchanges' files of prices among the market's files, or nil.
func (m *Market) OfficialPrices() *PriceFiles { return m.prices }

func (p *PriceFiles) paths() (paths []string) {
	for _, files := range p.byReader {
		for _, file := range files {
			paths = append(paths, file.Path)
		}
	}
	slices.Sort(paths)
	return paths
}

// String names the first file, and counts the others.
func (p *PriceFiles) String() string {
	switch paths := p.paths(); len(paths) {
	case 0:
		return p.table.Path
	case 1:
		return paths[0]
	default:
		return fmt.Sprintf("%s and %s", paths[0], counted(len(paths)-1, "other file"))
	}
}

// Read calls take for each price, with the path of its file.
func (p *PriceFiles) Read(take func(path string, p Price) error) error {
	takeRow := func(row rows.Price) error {
		return take(row.File, Price{row.Line, row.Day, row.Period, row.Zone, row.Node, row.Price, row.Start})
	}
	if len(p.byReader) == 0 {
		return csvfile.ReadPrices(p.table, p.options, takeRow)
	}
	for _, reader := range readers {
		priceReader, ok := reader.(exchange.PriceReader)
		if !ok || len(p.byReader[reader]) == 0 {
			continue
		}
		if err := priceReader.ReadPrices(p.byReader[reader], p.options, takeRow); err != nil {
			return err
		}
	}
	return nil
}

// accountForPrices reads the files that hold nothing but official prices. They change no
// price here, so a fault in one is only a warning.
func (m *Market) accountForPrices(in *inputs) {
	only := PriceFiles{byReader: map[exchange.Reader][]exchange.File{}, options: in.options.Table}
	only.options.Note = nil // the comparison has the same to say
	for reader, files := range in.prices {
		only.byReader[reader] = slices.DeleteFunc(slices.Clone(files), func(f exchange.File) bool { return f.Role != exchange.Prices })
	}
	m.prices = in.priceFiles()
	if len(only.paths()) == 0 || in.options.SkipOrders {
		return
	}
	counts := map[string]int{}
	err := only.Read(func(path string, p Price) error {
		if m.rows.orders[p.Day] > 0 && p.Price != "" {
			counts[path]++
		}
		return nil
	})
	if err != nil {
		m.prices = nil
		m.audit.warnf("%v; so no official prices are compared", err)
	}
	for _, path := range only.paths() {
		if counts[path] > 0 && err == nil {
			m.audit.Took(path, counted(counts[path], "official price")+", only to compare with")
		} else {
			m.audit.Left(path, "no prices to compare with")
		}
	}
}
