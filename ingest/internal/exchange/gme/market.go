package gme

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

// The fields of a step of a curve, and of a flow.
const (
	fieldGroup    = "ZonaMercato"
	fieldSide     = "Tipo"
	fieldPrice    = "Prezzo"
	fieldQuantity = "Quantita"
	fieldOfficial = "PrezzoZonale"

	fieldFrom = "Da"
	fieldTo   = "A"
	fieldFlow = "TransitoMWh"
)

// knownFields lists the fields of each kind of file.
var knownFields = map[string][]string{
	contentCurves: slices.Concat(keyFields, []string{fieldGroup, fieldSide, fieldPrice, fieldQuantity, fieldOfficial}),
	contentFlows:  slices.Concat(keyFields, []string{fieldFrom, fieldTo, fieldFlow}),
}

var sides = map[string]schemas.Side{"BID": schemas.Buy, "OFF": schemas.Sell}

// Limits on a period. GME has had at most 25 zones, with about 50 flows between them.
const (
	maxGroups = 64
	maxFlows  = 1024
)

// A group is some zones that had one price in a period.
type group struct {
	// listed is the group as the file gives it, and zone its name in the results.
	listed, zone string
	members      []string
	// netExport is in MW, and lastFlow is the last row that added to it.
	netExport float64
	lastFlow  rows.Place
}

func newGroup(r *record) *group {
	g := &group{listed: r.text(fieldGroup)}
	g.members = strings.FieldsFunc(g.listed, func(c rune) bool { return c == ';' || c == ' ' })
	g.zone = strings.Join(g.members, "+")
	if err := schemas.CheckName(g.zone); err != nil {
		r.fail("the group of zones %v", err)
	}
	return g
}

func (g *group) has(member string) bool { return slices.Contains(g.members, member) }

// order returns a row of one of the group's orders, but for its side and step.
func (g *group) order(place rows.Place, slot exchange.Slot, what string) rows.Order {
	id := fmt.Sprintf("%s-%d-%s", g.members[0], slot.Period, what) // no zone is in two groups
	return rows.Order{Place: place, Day: slot.Day, Period: slot.Period, ID: id, Zone: g.zone}
}

// A period is what is known of one slot.
type period struct {
	exchange.Slot
	groups []*group
	// curves and flows are the files that gave them.
	curves, flows string
}

// A market reads one auction's curves, and then its flows.
type market struct {
	sink    exchange.Sink
	periods []*period
	bySlot  map[exchange.Slot]*period
}

// Read reads the curves and flows of one auction, and warns of the others' files.
func (Reader) Read(files []exchange.File, _ dialect.Options, sink exchange.Sink) error {
	sources, err := surveyAll(files, sink.Fault)
	if err != nil {
		return err
	}
	chosen, err := choose(sources, contentCurves)
	if err != nil {
		return err
	}
	m := market{sink: sink, bySlot: map[exchange.Slot]*period{}}
	var curves, flows []source
	for _, s := range sources {
		switch {
		case s.auction != chosen && chosen != auction{}:
			sink.Warn(fmt.Sprintf("%s is not used: it is of %s, and this market is %s. Name one auction's files to replay it",
				s.Path, s.auction, chosen))
		case s.Content == contentCurves:
			curves = append(curves, s)
		default:
			flows = append(flows, s)
		}
	}
	for _, s := range slices.Concat(curves, flows) {
		if err := m.read(&s); err != nil {
			if err := sink.Fault(err); err != nil {
				return err
			}
		}
	}
	return m.settle()
}

func (m *market) read(s *source) error {
	m.sink.Units(rows.Units{Place: rows.Place{File: s.Path, Line: 1}, Hours: s.auction.minutes == minutesPerHour})
	if s.Content == contentFlows {
		return m.readFlows(s)
	}
	return m.eachRow(s, func(r *record) error { return m.readStep(s, r) })
}

// eachRow hands a row's fault to the sink, and warns of the fields that are not known.
func (m *market) eachRow(s *source, read func(*record) error) error {
	known := slices.Clone(knownFields[s.Content])
	return eachRecord(s.File.File, func(r *record) error {
		for _, f := range r.fields {
			if f.value != "" && len(known) < maxFields && !slices.Contains(known, f.name) {
				known = append(known, f.name)
				m.sink.Warn(fmt.Sprintf("%s: the field %.40s holds values, and is not read", r.Place, f.name))
			}
		}
		if err := read(r); err != nil {
			return m.sink.Fault(err)
		}
		return nil
	})
}

func (m *market) readStep(s *source, r *record) error {
	slot := s.slotOf(r)
	step := schemas.StepSpec{Price: r.number(fieldPrice), Quantity: r.number(fieldQuantity)}
	side, known := sides[r.text(fieldSide)]
	if !known {
		r.fail("%s %.40q is neither BID nor OFF", fieldSide, r.optional(fieldSide))
	}
	if r.err != nil {
		return r.err
	}
	p := m.bySlot[slot]
	if p == nil {
		p = &period{Slot: slot, curves: s.Path}
		m.bySlot[slot] = p
		m.periods = append(m.periods, p)
	}
	if p.curves != s.Path {
		r.fail("%s has period %d of %s too, whose orders would count twice: name the files to read", p.curves, slot.Period, slot.Day)
	}
	g := p.groupOf(r)
	if r.err != nil || step.Quantity.Float() == 0 {
		return r.err
	}
	row := g.order(r.Place, slot, string(side))
	row.Side = side
	row.Step = step
	return m.sink.Order(&row)
}

// groupOf returns a row's group, which it adds if it is new.
func (p *period) groupOf(r *record) *group {
	listed := r.text(fieldGroup)
	for _, g := range p.groups {
		if g.listed == listed {
			return g
		}
	}
	added := newGroup(r)
	for _, g := range p.groups {
		if at := slices.IndexFunc(added.members, g.has); at >= 0 {
			r.fail("%s is in two groups in period %d: %s and %s", added.members[at], p.Period, g.zone, added.zone)
		}
	}
	if len(p.groups) == maxGroups {
		r.fail("period %d has more groups of zones than the limit of %d", p.Period, maxGroups)
	}
	if r.err == nil {
		p.groups = append(p.groups, added)
	}
	return added
}

// A path is a pair of zones, from the first to the second.
type path struct{ from, to string }

func (m *market) readFlows(s *source) error {
	seen := map[*period]map[path]bool{}
	unused := 0
	err := m.eachRow(s, func(r *record) error {
		slot := s.slotOf(r)
		along := path{from: r.text(fieldFrom), to: r.text(fieldTo)}
		flow := r.number(fieldFlow).Float()
		p := m.bySlot[slot]
		switch {
		case r.err != nil:
		case p == nil:
			unused++
		case p.flows != "" && p.flows != s.Path:
			r.fail("%s has period %d of %s too, whose flows would count twice: name the files to read", p.flows, slot.Period, slot.Day)
		case seen[p][along]:
			r.fail("the flow from %.40s to %.40s is listed twice in period %d", along.from, along.to, slot.Period)
		case len(seen[p]) == maxFlows:
			r.fail("period %d has more flows than the limit of %d", slot.Period, maxFlows)
		default:
			if seen[p] == nil {
				seen[p] = map[path]bool{}
			}
			seen[p][along] = true
			p.addFlow(r.Place, along, flow)
		}
		return r.err
	})
	if err != nil {
		return err
	}
	if unused > 0 {
		m.sink.Warn(fmt.Sprintf("%s: %d flows are not used, since no DomandaOfferta file has the curves of their periods", s.Path, unused))
	}
	if len(seen) > 0 {
		m.sink.Took(s.Path, fmt.Sprintf("each group's net export in %d periods", len(seen)))
	}
	if s.auction.minutes != minutesPerHour {
		m.sink.Warn(fmt.Sprintf("%s: %s is read as MW, though its periods are of %d minutes", s.Path, fieldFlow, s.auction.minutes))
	}
	return nil
}

// addFlow counts a flow for the groups whose border it crosses.
func (p *period) addFlow(place rows.Place, along path, flow float64) {
	p.flows = place.File
	for _, g := range p.groups {
		leaves := g.has(along.from)
		if leaves == g.has(along.to) {
			continue
		}
		g.lastFlow = place
		if leaves {
			g.netExport += flow
		} else {
			g.netExport -= flow
		}
	}
}

// settle gives the sink each group's net export, and warns of curves that have no flows.
func (m *market) settle() error {
	warned := map[string]bool{}
	for _, p := range m.periods {
		if p.flows == "" && !warned[p.curves] {
			warned[p.curves] = true
			m.sink.Warn(fmt.Sprintf("%s: no Transiti file has the flows of period %d of %s, so the zones clear without their imports "+
				"and exports, and far from the official prices: put the same auction's Transiti file beside it", p.curves, p.Period, p.Day))
		}
		for _, g := range p.groups {
			if err := exchange.Fixed(m.sink, g.order(g.lastFlow, p.Slot, "export"), g.netExport); err != nil {
				return err
			}
		}
	}
	return nil
}
