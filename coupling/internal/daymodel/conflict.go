package daymodel

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/internal/numeric/simplex"
	"github.com/gridclear/gridclear/schemas"
)

const (
	// leastWeight is the share of the largest weight in a proof of conflict below which
	// a row's is rounding alone.
	leastWeight = 1e-9
	// mostCauses is how many causes an error spells out.
	mostCauses = 20
)

// A ConflictError says that no result meets some rows together. It may be published, and
// so names no order.
type ConflictError struct {
	// Causes are the domain's rows, the forced flows, the ramps, the stores and the zones'
	// orders that conflict, in this order.
	Causes []string
}

func (e *ConflictError) Error() string {
	text := "no result meets these together: " + strings.Join(e.Causes[:min(len(e.Causes), mostCauses)], "; ")
	if len(e.Causes) > mostCauses {
		text += fmt.Sprintf("; and %d more", len(e.Causes)-mostCauses)
	}
	return text
}

// Unwrap returns the error by which every method says that some volume cannot be balanced.
func (*ConflictError) Unwrap() error { return netexport.ErrFirmVolume }

// explain turns the simplex method's proof of a conflict into the names of its rows. Any
// other error stays as it is.
func (m *Model) explain(err error) error {
	proof, infeasible := errors.AsType[*simplex.InfeasibleError](err)
	if !infeasible {
		return err
	}
	weights := weightsOf(proof)
	conflict := &ConflictError{}
	blame := func(guilty bool, book int, what string) {
		if guilty {
			conflict.Causes = append(conflict.Causes, m.inPeriod(book, what))
		}
	}
	for i, r := range m.regions {
		for k, row := range m.stated[i] {
			blame(weights[row] != 0, r.book, "constraint "+r.Constraints[k].Name+ofRegion(r.Region))
		}
	}
	for book, links := range m.links {
		for _, l := range links {
			if l.least > 0 {
				blame(weights[l.variable] < 0, book, "the negative capacity of "+linkName(links[l.back].Link))
			}
		}
	}
	for _, r := range m.ramps {
		blame(weights[r.row] != 0, r.book, "the ramp of "+linkName(r.link))
	}
	for _, s := range m.stores {
		involved := false
		for _, p := range s.periods {
			involved = involved || weights[p.row] != 0
		}
		if involved {
			conflict.Causes = append(conflict.Causes, "the level of a store in zone "+m.Orders[s.order].Zone)
		}
	}
	for book := range m.Books {
		for i, zone := range m.Books[book].Zones {
			blame(weights[m.First[book]+i] != 0, book, "the orders of zone "+zone)
		}
	}
	return conflict
}

// weightsOf returns the weights in a proof that are more than rounding, by variable or row.
func weightsOf(proof *simplex.InfeasibleError) map[int]float64 {
	largest := 0.0
	for _, e := range proof.Rows {
		largest = max(largest, math.Abs(e.Value))
	}
	weights := map[int]float64{}
	for _, entries := range [][]simplex.Entry{proof.Rows, proof.Variables} {
		for _, e := range entries {
			if math.Abs(e.Value) > leastWeight*largest {
				weights[e.Index] = e.Value
			}
		}
	}
	return weights
}

// checkBounded refuses an optimum that only the model's own bounds have ended.
func (m *Model) checkBounded() error {
	for _, r := range m.regions {
		for i, variable := range r.exports {
			if math.Abs(m.Value(variable)) > r.endless-wholeTick {
				return errors.New(m.inPeriod(r.book, "no constraint"+ofRegion(r.Region)+" limits the trade of zone "+r.Zones[i]))
			}
		}
	}
	for zonePeriod, variable := range m.outside {
		if variable == none {
			continue
		}
		book := m.bookOf(zonePeriod)
		if _, endless := m.Range(variable); math.Abs(m.Value(variable)) > endless-wholeTick {
			return errors.New(m.inPeriod(book, "no constraint limits the trade of zone "+m.Books[book].Zones[zonePeriod-m.First[book]]))
		}
	}
	return nil
}

func (d *Day) inPeriod(book int, what string) string {
	return fmt.Sprintf("%s in period %d", what, d.Books[book].Period)
}

func ofRegion(r *schemas.Region) string {
	if r.Name == "" {
		return ""
	}
	return " of region " + r.Name
}

func linkName(l *schemas.Link) string {
	if l.Name == "" {
		return fmt.Sprintf("link %s to %s", l.From, l.To)
	}
	return fmt.Sprintf("link %s from %s to %s", l.Name, l.From, l.To)
}
