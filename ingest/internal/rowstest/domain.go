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
