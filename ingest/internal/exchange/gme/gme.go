// Package gme reads the XML files of GME, the Italian market operator, for its
// day-ahead auction (MGP) and its intraday ones (MI-A1 to MI-A3).
//
// The exchange publishes a curve for each group of zones that had one price. Each group
// becomes a zone with no links, named by its members, as CALA+SICI+SUD. What it exported
// is taken from the published flows, and becomes a price-independent order.
package gme

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// Reader reads DomandaOfferta, Transiti and Prezzi files.
type Reader struct{}

// The kinds of file.
const (
	contentCurves = "GME's curves"
	contentFlows  = "GME's flows"
	contentPrices = "GME's official prices"
	contentOther  = "GME's other results"
)

// kinds holds the kinds that are read, by what their files and their rows are called.
var kinds = map[string]exchange.Identity{
	"domandaofferta": {Role: exchange.Input, Content: contentCurves, HasPrices: true},
	"transiti":       {Role: exchange.Input, Content: contentFlows},
	"prezzi":         {Role: exchange.Prices, Content: contentPrices},
}

// kindOf returns the kind of a file or a row that has this name, as MgpTransiti or Prezzi15.
func kindOf(name string) exchange.Identity {
	return kinds[strings.TrimRight(strings.TrimPrefix(strings.ToLower(name), "mgp"), "0123456789")]
}

var (
	// fileName matches a day, a market, and what the file holds.
	fileName = regexp.MustCompile(`^(\d{8})(?:mgp|mi-?a?\d|msd|mbp|xbid|mpeg|mte)([a-z]+\d*).*\.xml(?:\.txt)?$`)
	// firstRow matches the name of the rows, in the schema or without one.
	firstRow = regexp.MustCompile(`(?s)<NewDataSet\b[^>]*>\s*<(?:\w+:schema.*?:choice.*?name=["'])?(\w+)`)
)

// Recognise goes by a file's name, or else by the name of its rows.
func (Reader) Recognise(file input.File) exchange.Identity {
	if parts := fileName.FindStringSubmatch(file.Name); parts != nil {
		identity := kindOf(parts[2])
		if identity.Role == exchange.Foreign {
			identity = exchange.Identity{Role: exchange.Unread, Content: contentOther}
		}
		identity.Day = parseDay(parts[1])
		return identity
	}
	head := strings.TrimSpace(file.HeadText())
	if parts := firstRow.FindStringSubmatch(head); parts != nil && strings.HasPrefix(head, "<") {
		return kindOf(parts[1])
	}
	return exchange.Identity{}
}

// dayAhead is the name of the day-ahead auction. All others are intraday.
const dayAhead = "MGP"

// An auction is a market of its own.
type auction struct {
	name string
	// minutes is the length of its periods.
	minutes int
}

func (a auction) String() string {
	return fmt.Sprintf("%.20s in periods of %d minutes", a.name, a.minutes)
}

// A source is a file, and what its first row says.
type source struct {
	exchange.File
	auction  auction
	firstDay schemas.Day
}

// errSettled ends the reading of a file after its first row.
var errSettled = errors.New("settled")

func survey(file exchange.File) (source, error) {
	s := source{File: file}
	err := eachRecord(file.File, func(r *record) error {
		slot, minutes := r.when()
		s.auction = auction{name: r.text(fieldAuction), minutes: minutes}
		s.firstDay = slot.Day
		if r.err != nil {
			return r.err
		}
		return errSettled
	})
	switch {
	case err == nil:
		return s, fmt.Errorf("%s has no rows", file.Path)
	case errors.Is(err, errSettled):
		return s, nil
	}
	return s, err
}

// surveyAll returns the files that have a sound first row. The others' faults go to
// onFault, which may end the survey.
func surveyAll(files []exchange.File, onFault func(error) error) ([]source, error) {
	var sources []source
	for _, file := range files {
		s, err := survey(file)
		if err == nil {
			sources = append(sources, s)
		} else if err := onFault(err); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

// slotOf returns a row's slot. It refuses a row that does not belong in its file.
func (s *source) slotOf(r *record) exchange.Slot {
	slot, minutes := r.when()
	own := auction{name: r.text(fieldAuction), minutes: minutes}
	switch {
	case kindOf(r.element).Content != s.Content:
		r.fail("a row called %.40s does not belong among %s", r.element, s.Content)
	case own != s.auction:
		r.fail("the row is of %s, and the file's first of %s", own, s.auction)
	case s.Day != "" && slot.Day != s.Day:
		r.fail("the row is for %s, but the file's name says %s", slot.Day, s.Day)
	}
	return slot
}

// choose returns the one auction that is read, going by the files of some content. GME's
// download has all auctions in one folder, so the day-ahead one is preferred to those
// that the user did not name.
func choose(sources []source, content string) (auction, error) {
	candidates := slices.DeleteFunc(slices.Clone(sources), func(s source) bool { return s.Content != content })
	if len(candidates) == 0 {
		return auction{}, nil
	}
	if slices.ContainsFunc(candidates, func(s source) bool { return s.auction.name == dayAhead }) {
		candidates = slices.DeleteFunc(candidates, func(s source) bool { return s.auction.name != dayAhead && !s.Named })
	}
	first := candidates[0]
	for _, s := range candidates {
		if s.auction != first.auction {
			return auction{}, fmt.Errorf("%s is of %s, and %s of %s: each is a market of its own, so replay them apart",
				first.Path, first.auction, s.Path, s.auction)
		}
	}
	return first.auction, nil
}

// areas are Italy's own bidding zones. The other members of a group are its borders.
var areas = []string{"NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD"}

// intradayLimit is the cap of the intraday auctions, and without its sign their floor.
const intradayLimit = 9999

// Rules returns the rules of the files' auction.
func (Reader) Rules(files []exchange.File) (map[string]any, error) {
	sources, _ := surveyAll(files, func(error) error { return nil }) // Read names the faults
	chosen, err := choose(sources, contentCurves)
	if err != nil {
		return nil, err
	}
	var last schemas.Day
	for _, s := range sources {
		last = max(last, s.firstDay)
	}
	rules := exchange.EuropeanRules("gme", "Europe/Rome", last)
	rules["areas"] = areas
	if chosen.minutes != 0 {
		rules["period"] = strconv.Itoa(chosen.minutes) + "m"
	}
	if chosen.name != "" && chosen.name != dayAhead {
		rules["id"] = "gme-" + strings.ToLower(chosen.name)
		rules["price_floor"] = -intradayLimit
		rules["price_cap"] = intradayLimit
	}
	return rules, nil
}
