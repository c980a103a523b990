// Package exchange is the interface between the code that finds a market's files, and
// the readers of each exchange's files, which are the packages below this one.
package exchange

import (
	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// A Reader reads the files that one exchange publishes. Rules and Read get all the
// files that it recognised as [Input], but for those of days that are not wanted.
type Reader interface {
	// Recognise says what a file is, by its name and its head. It returns the zero
	// identity for a file that is not the exchange's.
	Recognise(input.File) Identity
	// Rules returns the market rules that the files bring, by their keys in market.toml.
	Rules([]File) (map[string]any, error)
	// Read gives the sink the files' orders and links, and accounts for the rest.
	Read([]File, dialect.Options, Sink) error
}

// A PriceReader is a [Reader] whose exchange publishes its official prices.
type PriceReader interface {
	// ReadPrices calls take for each price in files that are [Prices] or HasPrices.
	ReadPrices(files []File, options dialect.Options, take func(rows.Price) error) error
}

// A Role is what a file is good for.
type Role int

const (
	// Foreign is a file that is not the exchange's.
	Foreign Role = iota
	// Input holds orders or links, or what is needed to read them.
	Input
	// Prices holds official prices, and no input.
	Prices
	// Unread is the exchange's, but of a kind that is not read. The user is warned of it.
	Unread
)

// An Identity is what can be told of a file without reading it.
type Identity struct {
	Role Role
	// Content names the kind of file for the user, as in "OMIE's bids".
	Content string
	// Day is the one day that the file is for. It is empty if there may be several.
	Day schemas.Day
	// HasPrices marks an [Input] that gives the official prices too.
	HasPrices bool
}

// A File is a file that a reader has recognised.
type File struct {
	input.File
	Identity
}

// A Sink takes what a reader reads, and its account of the rest. It counts the rows of
// each file itself, and warns of a file from which nothing was taken or left.
type Sink interface {
	rows.Sink
	// Took says what a file gave besides rows, as in "the headers of 2,113 bids".
	Took(path, what string)
	// Left says what of a file was not used, and why that can change no price, as in
	// "the matched curves, which are results".
	Left(path, what string)
	// Warn names something that could change a price unseen. The text starts with the place.
	Warn(text string)
	// Coupled says that a file's zones clear together on a day. If no file links them,
	// the user is warned, and given the advice.
	Coupled(path string, day schemas.Day, advice string)
	// Fault records a fault that spoils only a row or a file. If it returns nil, the
	// reader goes on to find more. If not, the reader returns what it returned.
	Fault(error) error
}
