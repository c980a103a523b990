package csvfile

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

const (
	domainName = iota
	domainRAM
	domainDay
	domainPeriod
	domainRegion
	// domainFactors is the first of the zones' columns, which each file names for itself.
	domainFactors
)

var domainColumns = []table.Column{
	domainName:   {Name: "name", Aliases: []string{"constraint", "constraint name", "cnec", "cnec name"}, Required: true},
	domainRAM:    {Name: "ram", Aliases: []string{"remaining available margin"}, Required: true, Numeric: true},
	domainDay:    {Name: "day", Aliases: dayNames},
	domainPeriod: {Name: "period", Aliases: periodNames},
	domainRegion: {Name: "region", Aliases: []string{"ccr"}},
}

// factorColumn matches the name of a column of factors, and captures its zone.
var factorColumn = regexp.MustCompile(`(?is)^ptdf[\s_:.-]*(.*)$`)

// Domain reads domain*.csv.
type Domain struct{ ruleless }

// Recognise tells a table of a flow-based domain by its name. It tells one by its header
// if the user named the file, or if it is a sheet beside the orders or the links.
func (Domain) Recognise(file input.File) exchange.Identity {
	isTable := slices.Contains(tableExtensions, filepath.Ext(file.Name))
	hasName := strings.HasPrefix(file.Name, "domain")
	mayHold := file.Named || hasName && filepath.Ext(file.Name) == ".txt" || table.IsWorkbook(file.Head) && hasTableName(file)
	if hasName && isTable || mayHold && table.Lacks(file, domainColumns) == 0 {
		return exchange.Identity{Role: exchange.Input, Content: "domain"}
	}
	return exchange.Identity{}
}

// Read reads tables of a flow-based domain.
func (Domain) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	for _, file := range files {
		header, fault := readDomainHeader(file.File, options)
		if fault != nil {
			if err := sink.Fault(fault); err != nil {
				return err
			}
			continue
		}
		columns := slices.Clone(domainColumns)
		for _, name := range header.Columns {
			columns = append(columns, table.Column{Name: name, Required: true, Numeric: true})
		}
		read := func(t *table.Reader, _ string, sink rows.Sink) error { return readDomain(t, header, sink) }
		if err := readEach([]exchange.File{file}, columns, options, sink, read); err != nil {
			return err
		}
	}
	return nil
}

// readDomainHeader finds the zones of a file.
func readDomainHeader(file input.File, options dialect.Options) (*rows.DomainHeader, error) {
	options.Note = nil // the rows' reader has the same to say
	t, err := table.Stream(file.Path, file.Open, domainColumns, options)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	header := &rows.DomainHeader{Place: rows.Place{File: file.Path, Line: t.Line()}}
	for _, name := range t.Names() {
		parts := factorColumn.FindStringSubmatch(name)
		if parts == nil {
			continue
		}
		if parts[1] == "" {
			t.Fail("the column %q names no zone: write it as ptdf_NORTH", name)
		}
		header.Columns = append(header.Columns, strings.Clone(name))
		header.Zones = append(header.Zones, strings.Clone(norm.NFC.String(parts[1])))
	}
	if len(header.Zones) == 0 {
		t.Fail("the header has no column of factors: give one for each zone of the region, as ptdf_NORTH")
	}
	return header, t.Err()
}

func readDomain(t *table.Reader, header *rows.DomainHeader, sink rows.Sink) error {
	period, _ := t.Heading(domainPeriod)
	_, unit := t.Heading(domainRAM)
	sink.Units(rows.Units{Place: header.Place, Hours: strings.Contains(period, "hour"), Quantity: unit})
	row := rows.Constraint{Header: header, Factors: make([]schemas.Decimal, len(header.Zones))}
	for t.Next() {
		readConstraint(t, &row)
		if t.Err() != nil {
			break
		}
		if err := sink.Constraint(&row); err != nil {
			return err
		}
	}
	return t.Err()
}

func readConstraint(t *table.Reader, row *rows.Constraint) {
	row.Place = rows.Place{File: row.Header.File, Line: t.Line()}
	row.Day = t.Day(domainDay)
	row.Period = period(t, domainPeriod)
	row.Name = t.Text(domainName)
	row.Region = t.Text(domainRegion)
	row.RAM = t.Number(domainRAM)
	for i := range row.Factors {
		row.Factors[i] = t.Number(domainFactors + i)
	}
}
