package rowstest

import "github.com/gridclear/gridclear/ingest/internal/rows"

// Constraint takes a row of a flow-based domain.
func (s *Sink) Constraint(c *rows.Constraint) error {
	cells := []any{c.Day, c.Period, c.Region, c.Name, c.RAM}
	for i, factor := range c.Factors {
		if factor != "" {
			cells = append(cells, c.Header.Zones[i]+"="+string(factor))
		}
	}
	return s.add(cells...)
}

// FixedPrice takes a zone's fixed price.
func (s *Sink) FixedPrice(p *rows.Price) error { return s.add(p.Day, p.Period, p.Zone, p.Price) }
