package csvfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// IsOwn reports whether a reader is one of this package's, and not an exchange's.
func IsOwn(reader exchange.Reader) bool {
	_, isOwn := reader.(interface{ own() })
	return isOwn
}

func (ruleless) own() {}

// HasOwnName reports whether a file's name starts like that of one of Gridclear's tables.
func HasOwnName(file input.File) bool {
	prefixes := []string{"orders", "links", "domain", "fixedprice"}
	name := table.Key(file.Name)
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// HoldsPrices reports whether a file's header is that of a table of prices, and has nothing
// that only orders have.
func HoldsPrices(file input.File) bool {
	ordersOnly := []table.Column{orderColumns[orderSide], orderColumns[orderQuantity]}
	return table.Lacks(file, priceColumns) == 0 && table.Lacks(file, ordersOnly) == len(ordersOnly)
}

// IsOfDay looks at the rows at a table's start and, where that costs little, at its end. It
// reports whether none of them is for another day, or for all days.
func IsOfDay(file input.File, day schemas.Day, options dialect.Options) (agrees, sawEnd bool) {
	if table.IsWorkbook(file.Head) {
		return false, false
	}
	text, sawEnd := ends(file)
	options.Note = nil
	t, err := table.Stream(file.Path, input.Bytes(text), []table.Column{orderColumns[orderDay]}, options)
	if err != nil {
		// Borders without a column of days are for all days. What is no table has only its name.
		isTable := func(columns []table.Column) bool { return table.Lacks(file, columns) == 0 }
		return !slices.ContainsFunc([][]table.Column{linkColumns, domainColumns, fixedPriceColumns}, isTable), false
	}
	defer t.Close()
	for {
		hasRow := t.Next()
		if !hasRow && t.Err() == nil {
			return true, sawEnd
		}
		if hasRow && t.Day(0) != day && t.Err() == nil || !t.Recover() {
			return false, false
		}
	}
}

// ends returns the whole lines at a file's start and, if they can be had, those at its end.
func ends(file input.File) (text []byte, sawEnd bool) {
	const lineEnds = "\r\n"
	head := []byte(file.HeadText())
	if file.IsAllHead() {
		return head, true
	}
	tail, sawEnd := file.Tail()
	isWide := bytes.IndexByte(file.Head, 0) >= 0 // as UTF-16 is, whose end cannot be decoded alone
	head = head[:bytes.LastIndexAny(head, lineEnds)+1]
	if !sawEnd || isWide {
		return head, false
	}
	return append(head, tail[bytes.IndexAny(tail, lineEnds)+1:]...), true
}
