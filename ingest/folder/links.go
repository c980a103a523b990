package folder

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/internal/rows"
	"github.com/gridclear/gridclear/schemas"
)

func (s *store) Link(l *rows.Link) error {
	if err := s.names.addLink(l); err != nil {
		return err
	}
	wanted, err := s.begin(storeKey{l.Day, linkRows}, l.Place)
	if !wanted {
		return err
	}
	s.zone(l.From, l.Place)
	s.zone(l.To, l.Place)
	s.buffer.numbers(l.Period)
	s.buffer.texts(l.From, l.To, string(l.Capacity), string(l.Tariff), string(l.Slope), string(l.Loss))
	s.buffer.texts(l.Name, string(l.Ramp), string(l.FlowBefore))
	return nil
}

func unpackLink(u *unpacker) schemas.LinkSpec {
	return schemas.LinkSpec{
		Period: u.number(), From: u.text(), To: u.text(),
		Capacity: u.decimal(), Tariff: u.decimal(), Slope: u.decimal(), Loss: u.decimal(),
		Name: u.text(), Ramp: u.decimal(), FlowBefore: u.decimal(),
	}
}

// checkFlowsBefore warns of the first flow_before that seems not to do what was meant. Each
// direction's ramp starts from the value in its own row.
func checkFlowsBefore(links []schemas.LinkSpec, places []rows.Place, warn func(string)) {
	type direction struct{ from, to, name string }
	ramped := map[direction]schemas.LinkSpec{} // in period 1
	for _, link := range links {
		if link.Ramp != "" && link.Period <= 1 {
			ramped[direction{link.From, link.To, link.Name}] = link
		}
	}
	for i, link := range links {
		if link.FlowBefore == "" || link.Period > 1 {
			continue
		}
		back, hasRampBack := ramped[direction{link.To, link.From, link.Name}]
		opposite := 0 - link.FlowBefore.Float() // which is never -0
		switch {
		case hasRampBack && (back.FlowBefore == "" || back.FlowBefore.Float() != opposite):
			warn(fmt.Sprintf("%s: flow_before is a net flow, so the way back should have %v", places[i], opposite))
			return
		case !hasRampBack && link.Ramp == "":
			warn(fmt.Sprintf("%s: flow_before has no effect, since the link has no ramp", places[i]))
			return
		}
	}
}
