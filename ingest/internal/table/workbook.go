package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/gridclear/gridclear/internal/files/input"
)

// Limits on a workbook. They hold a sheet's million rows of a dozen columns.
const (
	// MaxSheetBytes bounds a sheet, unpacked, and maxPartBytes each other part, which
	// is held in memory.
	MaxSheetBytes = 1 << 30
	maxPartBytes  = 128 << 20
)

// A workbook is an xlsx file. It is read here, and not by excelize, whose streaming
// reader tells neither a number from text, nor a formula without a value from an
// empty cell. Either would let a price be misread.
type workbook struct {
	archive *zip.Reader
	sheets  []tab
	strings []string
	late    bool
	// names lists all sheets, the hidden ones too.
	names []string
	// stale is set if the program that wrote it asks for every formula to be computed.
	stale bool
}

// A tab is a visible sheet.
type tab struct{ name, path string }

// detectSheet finds the sheet that holds the table.
func (t *Reader) detectSheet(content io.Reader) error {
	book, err := openWorkbook(content)
	if err != nil {
		return err
	}
	var fitting []string
	for _, tab := range book.sheets {
		s, err := book.openSheet(tab)
		if err != nil {
			return err
		}
		found := t.findHeader(s)
		if len(found.missing) == 0 {
			fitting = append(fitting, tab.name)
		}
		isChosen := len(found.missing) == 0 && strings.EqualFold(tab.name, t.options.Sheet)
		if t.source == nil || len(found.missing) < len(t.header.missing) || isChosen {
			t.source = s
			t.sheet = tab.name
			t.header = found
			s.header = found.line
		}
	}
	if t.source == nil {
		return errors.New("the workbook has no visible sheet")
	}
	t.late = book.late
	t.sheets = book.names
	t.row.line = t.header.line
	switch chosen := t.options.Sheet; {
	case slices.ContainsFunc(fitting, func(name string) bool { return strings.EqualFold(name, chosen) }):
	case len(fitting) > 1:
		t.header.fault = fmt.Errorf("the sheets %.40q all hold such a table: pick one with --sheet", fitting)
	case len(fitting) == 1 && chosen != "":
		t.note("the table is read from the sheet %q, since no sheet %q holds one", fitting[0], chosen)
	}
	return nil
}

func openWorkbook(content io.Reader) (*workbook, error) {
	data, err := input.ReadAll(content)
	if err != nil {
		return nil, err
	}
	b := &workbook{}
	if b.archive, err = zip.NewReader(bytes.NewReader(data), int64(len(data))); err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	var index struct {
		Properties struct {
			Late bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode("xl/workbook.xml", &index); err != nil {
		return nil, err
	}
	sheetPaths, err := b.readRelations()
	for _, s := range index.Sheets {
		b.names = append(b.names, s.Name)
		if at := sheetPaths[s.ID]; at != "" && (s.State == "" || s.State == "visible") {
			b.sheets = append(b.sheets, tab{s.Name, at})
			delete(sheetPaths, s.ID) // so that no sheet is searched twice
		}
	}
	b.late = index.Properties.Late
	b.stale = index.Calculation.OnLoad
	return b, err
}

// readRelations reads the shared strings, and returns the sheets' paths by their ids.
func (b *workbook) readRelations() (map[string]string, error) {
	var relations struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if err := b.decode("xl/_rels/workbook.xml.rels", &relations); err != nil {
		return nil, err
	}
	sheets := map[string]string{}
	shared := ""
	for _, r := range relations.List {
		target, absolute := strings.CutPrefix(r.Target, "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch path.Base(r.Type) {
		case "worksheet":
			sheets[r.ID] = target
		case "sharedStrings":
			shared = target
		}
	}
	if shared == "" {
		return sheets, nil
	}
	var table struct {
		Items []richText `xml:"si"`
	}
	err := b.decode(shared, &table)
	for _, item := range table.Items {
		b.strings = append(b.strings, item.String())
	}
	return sheets, err
}

// richText is text, whole or in runs. Its phonetic guides are left out.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (r richText) String() string { return unescape(r.Whole + strings.Join(r.Runs, "")) }

// escapes matches a run of UTF-16 code units, each written as _xHHHH_.
var escapes = regexp.MustCompile(`(?:_x[0-9A-Fa-f]{4}_)+`)

// unescape decodes the characters that a workbook cannot store as they are. The
// underscore of text that only looks like an escape is itself stored as _x005F_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for digits := range strings.FieldsFuncSeq(run, func(r rune) bool { return r == '_' || r == 'x' }) {
			unit, _ := strconv.ParseUint(digits, 16, 16) // they are four hexadecimal digits
			units = append(units, uint16(unit))
		}
		return strings.ReplaceAll(string(utf16.Decode(units)), noValue, string(utf8.RuneError))
	})
}

// part opens a file of the archive. Package zip fails one that outgrows its stated size.
func (b *workbook) part(name string, limit uint64) (io.Reader, error) {
	at := slices.IndexFunc(b.archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	if at < 0 {
		return nil, fmt.Errorf("it is an archive but no xlsx workbook, as it lacks %.60s: unpack it, or save it as xlsx or CSV", name)
	}
	if b.archive.File[at].UncompressedSize64 > limit {
		return nil, fmt.Errorf("the workbook's %.60s unpacks to more than the limit of %d MiB: save it as CSV", name, limit>>20)
	}
	if err := input.CheckRatio(b.archive.File[at].UncompressedSize64, b.archive.File[at].CompressedSize64); err != nil {
		return nil, fmt.Errorf("the workbook's %.60s: %w", name, err)
	}
	return b.archive.File[at].Open() // it holds only memory, so it need not be closed
}

func (b *workbook) decode(name string, into any) error {
	content, err := b.part(name, maxPartBytes)
	if err != nil {
		return err
	}
	if err := xml.NewDecoder(content).Decode(into); err != nil {
		return fmt.Errorf("the workbook's %.60s is damaged: %w", name, err)
	}
	return nil
}
