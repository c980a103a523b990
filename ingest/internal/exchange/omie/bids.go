package omie

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// fields are those that both layouts have. A CAB line is a bid, and a DET line is one of
// its steps. Each starts with the bid's number.
type fields struct {
	bid                         field
	unit, side, fixedCost, zone field // of a CAB line
	period, price, power        field // of a DET line
}

// The fields of the present layout.
var (
	presentFields = fields{
		bid: field{"bid number", 0, 10}, unit: field{"unit", 15, 22}, side: field{"side", 52, 53},
		fixedCost: field{"fixed cost", 54, 71}, zone: field{"zone", 78, 80},
		period: field{"period", 15, 18}, price: field{"price", 24, 41}, power: field{"power", 41, 48},
	}

	fieldBlock     = field{"block number", 18, 20}
	fieldGroup     = field{"exclusive group", 22, 24}
	fieldMinVolume = field{"minimum volume", 48, 55}
	fieldMinRatio  = field{"minimum ratio", 55, 60}
)

func (l *line) fields() *fields {
	if l.classic {
		return &classicFields
	}
	return &presentFields
}

// A day has from 23 to 25 hours.
const fewestHours, mostHours = 23, 25

const quartersPerHour = 4

type bid struct {
	id, unit, zone string
	side           schemas.Side
	// terms are the conditions on its steps outside blocks.
	terms        rows.Terms
	hasMinVolume bool
}

func (b *bid) isComplex() bool { return b.hasMinVolume || b.terms != rows.Terms{} }

// detailStyle goes by the last period that a file has, or if it has only the first
// few, by its day. The classic layout is always in hours.
func detailStyle(s source) (style, error) {
	found := style{day: s.day, cents: s.day < euroDay}
	last := 0
	err := eachLine(s, skip, func(l *line) {
		found.classic = l.classic
		found.cents = found.cents && !(l.number(l.fields().price).Float() > centCap)
		last = max(last, l.count(l.fields().period))
		if !found.cents && (l.classic || last > mostHours) {
			l.err = errSettled
		}
	})
	if err := unlessSettled(err); err != nil {
		return found, err
	}
	if found.cents {
		return found, fmt.Errorf("%s seems to be in cent/kWh, having no price above %v: only bids in EUR/MWh are read", s.Path, centCap)
	}
	found.hours = found.classic || fewestHours <= last && last <= mostHours
	found.quarters = !found.hours && (last > mostHours || s.day >= quarterDay)
	return found, nil
}

// A bidReader reads one day's CAB and DET file.
type bidReader struct {
	headers, details source
	sink             exchange.Sink
	bids             map[string]*bid

	indivisible, startGradients tally
}

// readBids gives the sink a day's steps. The unit is the participant. An order's id
// is its bid's number, and a block's has its own number after that.
func readBids(headers, details source, sink exchange.Sink) error {
	if headers.classic != details.classic {
		return fmt.Errorf("%s and %s are in different layouts: one is from before 2025-03-19, and the other is not", headers.Path, details.Path)
	}
	r := bidReader{headers: headers, details: details, sink: sink, bids: map[string]*bid{}}
	if err := eachLine(headers, stop, r.readHeader); err != nil {
		return err
	}
	sink.Took(headers.Path, "the headers of "+strconv.Itoa(len(r.bids))+" bids")
	if !details.classic {
		if err := eachLine(details, skip, r.findMinVolume); err != nil {
			return err
		}
	}
	if err := eachLine(details, sink.Fault, r.readStep); err != nil {
		return err
	}
	r.warnOfUnapplied()
	return nil
}

func (r *bidReader) readHeader(l *line) {
	f := l.fields()
	b := &bid{id: strconv.Itoa(l.count(f.bid)), unit: strings.ToValidUTF8(l.word(f.unit), "?"), zone: spain}
	var known bool
	b.side, known = side(l.word(f.side))
	if !known {
		l.fail("the side %q is neither C nor V", l.word(f.side))
	}
	if l.count(f.zone) == codePortugal { // bids at Spain's other borders clear in Spain
		b.zone = portugal
	}
	b.terms[term.FixedCost] = string(l.amount(f.fixedCost))
	if l.classic {
		r.readClassicTerms(l, b)
	}
	if r.bids[b.id] != nil {
		l.fail("bid %s is listed twice", b.id)
	}
	r.bids[b.id] = b
}

// bidOf returns the bid of a DET line, or a blank one if the line has a fault.
func (r *bidReader) bidOf(l *line) *bid {
	number := l.word(l.fields().bid)
	b := r.bids[strings.TrimLeft(number, "0")]
	if b == nil {
		l.fail("bid %q is not in %s", number, r.headers.Path)
		return &bid{}
	}
	return b
}

// findMinVolume marks a bid with a minimum volume. One in any period makes all its steps complex.
func (r *bidReader) findMinVolume(l *line) {
	if l.amount(fieldMinVolume) != "" && l.count(fieldBlock) == 0 {
		r.bidOf(l).hasMinVolume = true
	}
}

func (r *bidReader) readStep(l *line) {
	f := l.fields()
	b := r.bidOf(l)
	row := rows.Order{
		Place: l.Place, Day: r.details.day, Period: l.count(f.period), Participant: b.unit, ID: b.id, Zone: b.zone, Side: b.side,
		Step: schemas.StepSpec{Price: l.number(f.price), Quantity: l.number(f.power)},
	}
	if l.classic {
		r.addClassicTerms(l, b, &row)
	} else {
		addPresentTerms(l, b, &row)
	}
	// Standing bids have steps for hours that a day may lack. Any other period that
	// the market lacks means that its periods are not the file's.
	perHour := 1
	if r.details.quarters {
		perHour = quartersPerHour
	}
	row.Optional = fewestHours*perHour < row.Period && row.Period <= mostHours*perHour
	if l.err == nil {
		l.err = r.sink.Order(&row)
	}
}

// addPresentTerms completes the row of a DET line.
func addPresentTerms(l *line, b *bid, row *rows.Order) {
	switch block := l.count(fieldBlock); {
	case block != 0:
		row.Kind = schemas.KindBlock
		row.ID = b.id + "-" + strconv.Itoa(block)
		row.Terms = &rows.Terms{term.MinRatio: string(l.number(fieldMinRatio))}
		if group := l.count(fieldGroup); group != 0 {
			row.Terms[term.Group] = b.id + "-g" + strconv.Itoa(group)
		}
	case b.isComplex():
		row.Kind = schemas.KindComplex
		row.Terms = new(b.terms)
		row.Terms[term.MinVolume] = string(l.amount(fieldMinVolume))
	}
}
