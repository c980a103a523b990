package omie

import (
	"fmt"
	"io"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A file of prices has its kind on the first line, no header, and a star on the last line.
const (
	cellYear = iota
	cellMonth
	cellDay
	cellPeriod
	cellPortugal
	cellSpain
	priceCells
)

// maxPriceBytes bounds a file of prices. It holds some years of days, joined.
const maxPriceBytes = 16 << 20

func looksLikePrices(file input.File) bool {
	first, _, _ := strings.Cut(strings.ReplaceAll(file.HeadText(), "\r", "\n"), "\n")
	return isPriceTitle(first)
}

func isPriceTitle(line string) bool {
	key := table.Key(line)
	return key == kindPrices || key == kindPortugalPrices
}

// ReadPrices reads the highest version of each day's prices. The Portuguese file has the
// same prices as the Spanish, and is read only in its absence.
func (Reader) ReadPrices(files []exchange.File, _ dialect.Options, take func(rows.Price) error) error {
	sources, err := latest(files, nil)
	if err != nil {
		return err
	}
	for _, s := range sources {
		if _, hasSpanish := find(sources, kindPrices, s.day); hasSpanish && s.kind == kindPortugalPrices {
			continue
		}
		if err := readPrices(s.File, take); err != nil {
			return err
		}
	}
	return nil
}

func readPrices(file input.File, take func(rows.Price) error) error {
	lines, err := priceLines(file)
	if err != nil {
		return err
	}
	ended := false
	for i, line := range lines {
		place := rows.Place{File: file.Path, Line: i + 1}
		cells := splitPrices(line)
		if len(cells) == 0 || isPriceTitle(line) {
			continue
		}
		ended = cells[0] == "*"
		if ended {
			continue
		}
		prices, err := parsePrices(place, cells)
		if err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		for _, price := range prices {
			if err := take(price); err != nil {
				return err
			}
		}
	}
	if !ended {
		return fmt.Errorf("%s is cut short: it lacks the closing line, which is a star", file.Path)
	}
	return nil
}

func priceLines(file input.File) ([]string, error) {
	content, err := file.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = content.Close() }() // it was only read
	text, err := io.ReadAll(io.LimitReader(input.Unicode(content), maxPriceBytes+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", file.Path, err)
	case len(text) > maxPriceBytes:
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB for OMIE's prices", file.Path, maxPriceBytes>>20)
	}
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n"), nil
}

// splitPrices returns a line's cells, up to the last that is not empty. Commas separate
// them only if nothing else does, and are otherwise decimal marks.
func splitPrices(line string) []string {
	separator := ","
	if at := strings.IndexAny(line, ";\t|"); at >= 0 {
		separator = line[at : at+1]
	}
	cells := strings.Split(line, separator)
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(strings.Trim(cell, "\" \x1a"), ",", ".")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// parsePrices returns a line's two prices.
func parsePrices(place rows.Place, cells []string) ([]rows.Price, error) {
	if len(cells) != priceCells {
		return nil, fmt.Errorf("the line has %d cells, and should have the year, month, day, period, and the prices of PT and ES", len(cells))
	}
	twoDigits := func(number string) string { return strings.Repeat("0", max(0, 2-len(number))) + number }
	day := dayOf([]string{cells[cellYear], twoDigits(cells[cellMonth]), twoDigits(cells[cellDay])})
	number, quarter := parsePeriod(cells[cellPeriod])
	switch {
	case day == "":
		return nil, fmt.Errorf("%.40q is no date", strings.Join(cells[:cellPeriod], "-"))
	case number < 1:
		return nil, fmt.Errorf("the period %.40q is not a number from 1", cells[cellPeriod])
	case day < quarterDay && (quarter || number > mostHours):
		return nil, fmt.Errorf("the prices are for quarter hours, but %s was cleared in hours", day)
	}
	prices := []rows.Price{{Place: place, Day: day, Period: number, Zone: portugal}, {Place: place, Day: day, Period: number, Zone: spain}}
	for i, cell := range cells[cellPortugal : cellSpain+1] {
		price, err := schemas.ParseDecimal(cell)
		if err != nil {
			return nil, fmt.Errorf("the price %w", err)
		}
		prices[i].Price = price
	}
	return prices, nil
}
