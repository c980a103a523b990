package synthetic

import (
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// meshed holds the zones whose borders form a triangle, and so a flow-based region.
var meshed = []int{0, 1, 3}

// inRegion reports whether a constraint takes the place of a border's links.
func (m Market) inRegion(b border) bool {
	return m.Region && len(m.zones()) > slices.Max(meshed) && slices.Contains(meshed, b.a) && slices.Contains(meshed, b.b)
}

// constraints returns a row for each direction of a border in the region. The triangle's
// lines have equal reactances, so a line carries a third of the difference between the
// exports at its ends.
func constraints(b border) (rows []schemas.ConstraintSpec) {
	const third, marginOverCapacity = "0.333", 1.25
	for _, ends := range [][2]string{{home[b.a].name, home[b.b].name}, {home[b.b].name, home[b.a].name}} {
		rows = append(rows, schemas.ConstraintSpec{
			Name: ends[0] + "-" + ends[1], Region: "MAINLAND", RAM: schemas.Round(marginOverCapacity*b.capacity, 0),
			PTDF: map[string]schemas.Decimal{ends[0]: third, ends[1]: "-" + third},
		})
	}
	return rows
}

// battery returns a store of four hours, of a tenth of its zone's peak load.
func battery(z zone) schemas.OrderSpec {
	return schemas.OrderSpec{
		ID: "battery", Kind: schemas.KindStorage, Zone: z.name, Side: schemas.Sell,
		Steps: []schemas.StepSpec{{Price: "4", Quantity: schemas.Round(0.4*z.load, 0)}}, MaxMW: schemas.Round(0.1*z.load, 0), Efficiency: "0.88",
	}
}
