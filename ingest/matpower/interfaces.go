package matpower

import (
	"fmt"
	"math"
	"slices"

	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
	"github.com/gridclear/gridclear/schemas"
)

// readInterfaces reads mpc.if. A row of lims has an interface's number and its bounds. A
// row of map has that number and a branch's row, which is negative if the branch counts
// from its To end. An interface without bounds limits nothing.
func (c *reader) readInterfaces() error {
	places := map[int]int{} // of the interfaces, by number
	err := c.each("if.lims", func(r *record) {
		number := r.whole(1, "its interface")
		if _, twice := places[number]; twice {
			r.fail("limits interface %d a second time", number)
		}
		limit := schemas.SectionLimit{Name: fmt.Sprintf("interface-%d", number)}
		limit.Min, limit.Max = r.bounds(2, "a lower limit of", 3, "an upper limit of")
		if !slices.ContainsFunc(c.fields["if.map"], func(member matlab.Row) bool { return member.Cells[0] == float64(number) }) {
			r.fail("limits interface %d, which mpc.if.map lacks", number)
		}
		places[number] = len(c.network.Interfaces)
		c.network.Interfaces = append(c.network.Interfaces, limit)
	})
	if err != nil {
		return err
	}
	return c.each("if.map", func(r *record) {
		place, limited := places[r.whole(1, "its interface")]
		signed := r.figure(2, "its branch")
		number := math.Abs(signed)
		if number < 1 || number > float64(len(c.fields["branch"])) || number != math.Trunc(number) {
			r.fail("names branch %g, which mpc.branch lacks", number)
			return
		}
		index, inService := slices.BinarySearchFunc(c.network.Branches, int(number), func(b schemas.Branch, row int) int { return b.Row - row })
		if limited && inService {
			limit := &c.network.Interfaces[place]
			limit.Branches = append(limit.Branches, schemas.SectionLine{Index: index, Reversed: signed < 0})
		}
	})
}
