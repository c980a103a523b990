package folder

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/internal/files/spool"
	"github.com/gridclear/gridclear/schemas"
)

// A store is a [rows.Sink] that sorts rows by day. It packs them into a spool, so
// memory does not grow with the days, in whatever order the files hold them.
type store struct {
	spool spool.Spool
	// chosen holds the days to keep.
	chosen span
	// ofOtherDays holds, for each kind of row, a file that has some for days that are not kept.
	ofOtherDays map[rowKind]string
	tallies     map[schemas.Day]*dayTally
	couplings   map[schemas.Day]coupling
	// entryOf returns a file's account.
	entryOf func(path string) *entry
	// These count the rows by day. Those for all days have the empty day.
	orders        map[schemas.Day]int
	borderRows    map[storeKey]int
	domainHeaders []*rows.DomainHeader
	fixedZones    map[string]fixedZone
	files         []string
	names         firstNames
	// settled lists the zones that have settled trades.
	settled []string
	claims
	spellings

	// Rows of one file and day gather in buffer, under key.
	key    storeKey
	entry  *entry
	tally  *dayTally
	count  int
	buffer packer
}

type storeKey struct {
	day  schemas.Day
	kind rowKind
}

type rowKind string

const orderRows rowKind = "orders"

var rowKinds = []rowKind{orderRows, linkRows, constraintRows, fixedPriceRows}

// noun names the kind for the user.
func (k rowKind) noun() string {
	if k == constraintRows {
		return "constraints"
	}
	return strings.ReplaceAll(string(k), "_", " ")
}

func (k storeKey) String() string { return string(k.kind) + " " + string(k.day) }

func newStore(chosen span, a *audit) *store {
	return &store{
		chosen: chosen, entryOf: a.file, orders: map[schemas.Day]int{}, borderRows: map[storeKey]int{},
		tallies: map[schemas.Day]*dayTally{}, couplings: map[schemas.Day]coupling{}, fixedZones: map[string]fixedZone{}, names: firstNames{},
		spellings: spellings{},
	}
}

// begin starts a row under a key, and reports whether it is wanted.
func (s *store) begin(key storeKey, place rows.Place) (bool, error) {
	if s.entry == nil || s.entry.Path != place.File {
		if err := s.flush(); err != nil {
			return false, err
		}
		s.entry = s.entryOf(place.File)
		s.files = append(s.files, place.File)
	}
	if !s.chosen.has(key.day) {
		s.entry.otherDays++
		if key.kind != orderRows {
			s.ofOtherDays[key.kind] = place.File
		}
		return false, nil
	}
	if key != s.key || len(s.buffer) > 64<<10 {
		if err := s.flush(); err != nil {
			return false, err
		}
		s.key = storeKey{schemas.Day(strings.Clone(string(key.day))), key.kind}
		if key.kind == orderRows && s.tallies[key.day] == nil {
			s.tallies[s.key.day] = new(dayTally)
		}
		s.tally = s.tallies[key.day]
	}
	s.count++
	s.buffer.numbers(len(s.files)-1, place.Line)
	return true, nil
}

func (s *store) flush() error {
	if s.count == 0 {
		return nil
	}
	s.entry.kept[s.key.kind] += s.count
	s.entry.addDay(s.key.day)
	if s.key.kind == orderRows {
		s.orders[s.key.day] += s.count
	} else {
		s.borderRows[s.key] += s.count
	}
	err := s.spool.Append(s.key.String(), s.buffer)
	s.buffer = s.buffer[:0]
	s.count = 0
	return err
}

// Flags of a packed order.
const (
	hasTerms = 1 << iota
	isOptional
	isSettled
)

func (s *store) Order(o *rows.Order) error {
	if wanted, err := s.begin(storeKey{o.Day, orderRows}, o.Place); !wanted {
		return err
	}
	s.zone(o.Zone, o.Place)
	s.tally.add(o)
	if o.Settled && !slices.Contains(s.settled, o.Zone) {
		s.settled = append(s.settled, strings.Clone(o.Zone))
	}
	flags := 0
	if o.Terms != nil {
		flags |= hasTerms
	}
	if o.Optional {
		flags |= isOptional
	}
	if o.Settled {
		flags |= isSettled
	}
	s.buffer.numbers(o.Period, flags)
	s.buffer.texts(o.Participant, o.ID, o.Zone, o.Node, string(o.Side), string(o.Kind),
		string(o.Step.Price), string(o.Step.Quantity), string(o.Step.PriceTo))
	if o.Terms != nil {
		s.buffer.texts(o.Terms[:]...)
	}
	return nil
}

func (s *store) days() []schemas.Day { return slices.Sorted(maps.Keys(s.orders)) }

// readOrders returns a day's rows, in the memory of old if that will do. Those that
// name no participant get this one.
func (s *store) readOrders(day *schemas.TradingDay, participant string, old []rows.Order) ([]rows.Order, error) {
	data, err := s.spool.ReadText(storeKey{day.Day, orderRows}.String())
	if err != nil {
		return nil, err
	}
	u := unpacker{data: data}
	orders := old[:0]
	if cap(orders) < s.orders[day.Day] { // with room for a later day that is a little larger
		orders = make([]rows.Order, 0, s.orders[day.Day]*5/4)
	}
	for range s.orders[day.Day] {
		o := &orders[:len(orders)+1][len(orders)]
		if s.unpackOrder(&u, day, o) {
			o.Participant = cmp.Or(o.Participant, participant)
			orders = orders[:len(orders)+1]
		}
	}
	return orders, nil
}

// eachOrder visits a day's rows one by one, all in the same memory.
func (s *store) eachOrder(day *schemas.TradingDay, visit func(*rows.Order)) error {
	data, err := s.spool.ReadText(storeKey{day.Day, orderRows}.String())
	if err != nil {
		return err
	}
	u := unpacker{data: data}
	var o rows.Order
	for range s.orders[day.Day] {
		if s.unpackOrder(&u, day, &o) {
			visit(&o)
		}
	}
	return nil
}

// unpackOrder reads the next row. An optional one does not count in a period that the day lacks.
func (s *store) unpackOrder(u *unpacker, day *schemas.TradingDay, o *rows.Order) (counts bool) {
	o.Day = day.Day
	o.Place = s.place(u)
	o.Period = u.number()
	flags := u.number()
	o.Participant = u.text()
	o.ID = u.text()
	o.Zone = u.text()
	o.Node = u.text()
	o.Side = schemas.Side(u.text())
	o.Kind = schemas.Kind(u.text())
	o.Optional = flags&isOptional != 0
	o.Settled = flags&isSettled != 0
	o.Step.Price = u.decimal()
	o.Step.Quantity = u.decimal()
	o.Step.PriceTo = u.decimal()
	o.Terms = nil
	if flags&hasTerms != 0 {
		o.Terms = new(rows.Terms)
		for place := range o.Terms {
			o.Terms[place] = u.text()
		}
	}
	return !o.Optional || o.Period <= len(day.Periods)
}

func (s *store) place(u *unpacker) rows.Place {
	return rows.Place{File: s.files[u.number()], Line: u.number()}
}
