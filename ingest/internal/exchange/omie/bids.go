package omie

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// The fields of a CAB line, which is a bid, and of a DET line, which is one of its steps.
var (
	fieldBid       = field{"bid number", 0, 10}
	fieldUnit      = field{"unit", 15, 22}
	fieldSide      = field{"side", 52, 53}
	fieldFixedCost = field{"fixed cost", 54, 71}
	fieldZone      = field{"zone", 78, 80}

	fieldPeriod    = field{"period", 15, 18}
	fieldBlock     = field{"block number", 18, 20}
	fieldGroup     = field{"exclusive group", 22, 24}
	fieldPrice     = field{"price", 24, 41}
	fieldPower     = field{"power", 41, 48}
	fieldMinVolume = field{"minimum volume", 48, 55}
	fieldMinRatio  = field{"minimum ratio", 55, 60}
)

// portugal is the zone code of PT. Bids at Spain's other borders have codes of
// their own, and clear in ES.
const portugal = 2

// A day has from 23 to 25 hours.
const fewestHours, mostHours = 23, 25

type bid struct {
	id, unit, zone string
	side           schemas.Side
	fixedCost      schemas.Decimal
	// complex is set if the steps outside blocks have a fixed cost or a minimum volume.
	complex bool
}

// detailStyle goes by the last period that a file has, or if it has only the first
// few, by its day.
func detailStyle(s source) (style, error) {
	last := 0
	err := eachLine(s, func(l *line) {
		last = max(last, l.count(fieldPeriod))
		if last > mostHours {
			l.err = cmp.Or(l.err, errSettled)
		}
	})
	hours := fewestHours <= last && last <= mostHours
	return style{day: s.day, hours: hours, quarters: last > mostHours || !hours && s.day >= quarterDay}, unlessSettled(err)
}

func readHeaders(s source) (map[string]*bid, error) {
	bids := map[string]*bid{}
	return bids, eachLine(s, func(l *line) {
		b := &bid{
			id:        strconv.Itoa(l.count(fieldBid)),
			unit:      strings.ToValidUTF8(l.word(fieldUnit), "?"),
			zone:      "ES",
			fixedCost: l.amount(fieldFixedCost),
		}
		var known bool
		b.side, known = side(l.word(fieldSide))
		if !known {
			l.fail("the side %q is neither C nor V", l.word(fieldSide))
		}
		if l.count(fieldZone) == portugal {
			b.zone = "PT"
		}
		if bids[b.id] != nil {
			l.fail("bid %s is listed twice", b.id)
		}
		b.complex = b.fixedCost != ""
		bids[b.id] = b
	})
}

// readBids gives the sink a day's steps. The unit is the participant. An order's id
// is its bid's number, and a block's has its own number after that.
func readBids(headers, details source, sink exchange.Sink) error {
	bids, err := readHeaders(headers)
	if err != nil {
		return err
	}
	sink.Took(headers.Path, "the headers of "+strconv.Itoa(len(bids))+" bids")
	bidOf := func(l *line) *bid {
		b := bids[strings.TrimLeft(l.word(fieldBid), "0")]
		if b == nil {
			l.fail("bid %q is not in %s", l.word(fieldBid), headers.Path)
		}
		return cmp.Or(b, &bid{})
	}
	if err := eachLine(details, func(l *line) {
		b := bidOf(l)
		if l.amount(fieldMinVolume) != "" && l.count(fieldBlock) == 0 {
			b.complex = true
		}
	}); err != nil {
		return err
	}
	perHour := 1
	if details.quarters {
		perHour = 4
	}
	return eachLine(details, func(l *line) {
		row := bidOf(l).row(l)
		// Standing bids have steps for hours that a day may lack. Any other period that
		// the market lacks means that its periods are not the file's.
		row.Day = details.day
		row.Optional = fewestHours*perHour < row.Period && row.Period <= mostHours*perHour
		if l.err == nil {
			l.err = sink.Order(&row)
		}
	})
}

func (b *bid) row(l *line) rows.Order {
	row := rows.Order{
		Place: l.Place, Period: l.count(fieldPeriod), Participant: b.unit, ID: b.id, Zone: b.zone, Side: b.side,
		Step: schemas.StepSpec{Price: l.number(fieldPrice), Quantity: l.number(fieldPower)},
	}
	if block := l.count(fieldBlock); block != 0 {
		row.Kind = schemas.KindBlock
		row.ID = b.id + "-" + strconv.Itoa(block)
		row.Terms = &rows.Terms{term.MinRatio: string(l.number(fieldMinRatio))}
		if group := l.count(fieldGroup); group != 0 {
			row.Terms[term.Group] = b.id + "-g" + strconv.Itoa(group)
		}
	} else if b.complex {
		row.Kind = schemas.KindComplex
		row.Terms = &rows.Terms{term.FixedCost: string(b.fixedCost), term.MinVolume: string(l.amount(fieldMinVolume))}
	}
	return row
}
