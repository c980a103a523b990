// Package firstcase judges a MATPOWER case as release 1.0.0 did. A log of the first edition
// must fold to the receipts that it was given, and they depend on which networks were accepted,
// and with which nodes. So nothing here may change, not even where it is wrong.
//
// No price comes from here: it passes over statements that package matpower runs or refuses.
package firstcase

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
)

// Nodes returns the index of each bus by its node name, or why the case was rejected.
func Nodes(name, text string) (map[string]int, error) {
	f, err := readFile(name, text, "baseMVA", "bus", "gen", "branch", "dcline")
	if err != nil {
		return nil, err
	}
	for _, field := range []string{"bus", "baseMVA", "branch"} {
		if rows, found := f.fields[field]; !found || len(rows) == 0 && field != "branch" {
			return nil, fmt.Errorf("%s has no mpc.%s: a MATPOWER case needs baseMVA, bus and branch", name, field)
		}
	}
	base := f.fields["baseMVA"][0]
	if !(base.cells[0] > 0 && base.cells[0] < maxFigure) {
		return nil, f.errorAt(base.line, "baseMVA is %g, and must be positive and finite", base.cells[0])
	}
	j := &judge{file: f, nodes: map[string]int{}}
	if err := j.each("bus", j.checkBus); err != nil {
		return nil, err
	}
	if err := cmp.Or(j.each("gen", j.checkUnit), j.each("branch", j.checkBranch), j.each("dcline", j.checkDCLine)); err != nil {
		return nil, err
	}
	return j.nodes, nil
}

// A judge reads the cells of each row in turn. A record keeps the first fault among them.
type judge struct {
	*file
	nodes    map[string]int
	isolated []bool
}

func (j *judge) checkBus(r *record) {
	const isolatedBus = 4
	node := strconv.Itoa(r.whole(1, "its bus number"))
	r.subject = func() string { return "bus " + node }
	if first, twice := j.nodes[node]; twice {
		r.fail("is listed twice: first on line %d", j.fields["bus"][first].line)
	}
	kind := r.whole(2, "its type")
	if kind < 1 || kind > isolatedBus {
		r.fail("has type %d, which is not 1, 2, 3 or 4", kind)
	}
	if kind != isolatedBus {
		for i, name := range []string{"Pd", "Qd", "Gs", "Bs"} {
			r.figure(3+i, name)
		}
		r.bounds(13, "Vmin", 12, "Vmax")
	}
	j.nodes[node] = len(j.isolated)
	j.isolated = append(j.isolated, kind == isolatedBus)
}

// bus returns the index of the bus that a cell names.
func (j *judge) bus(r *record, column int) int {
	number := r.whole(column, "a bus number")
	index, known := j.nodes[strconv.Itoa(number)]
	if !known {
		r.fail("names bus %d, which mpc.bus lacks", number)
	}
	return index
}

func (j *judge) checkUnit(r *record) {
	r.subject = func() string {
		if len(j.unitNames) == len(j.fields["gen"]) {
			return fmt.Sprintf("unit %d (%.40q, at bus %.0f)", r.number, j.unitNames[r.number-1], r.cells[0])
		}
		return fmt.Sprintf("unit %d (at bus %.0f)", r.number, r.cells[0])
	}
	bus := j.bus(r, 1)
	inService := r.figure(8, "its status") > 0 && !j.isolated[bus]
	dispatchableLoad := r.cells[9] < 0 && r.cells[8] == 0
	if inService && !dispatchableLoad {
		r.bounds(5, "Qmin", 4, "Qmax")
	}
}

// checkEnds reports whether a branch or a DC line is in service.
func (j *judge) checkEnds(r *record, kind string, statusColumn int) bool {
	r.subject = func() string { return fmt.Sprintf("%s %d (%.0f-%.0f)", kind, r.number, r.cells[0], r.cells[1]) }
	from := j.bus(r, 1)
	to := j.bus(r, 2)
	if r.figure(statusColumn, "its status") <= 0 || j.isolated[from] || j.isolated[to] {
		return false
	}
	if from == to {
		r.fail("joins a bus to itself")
	}
	return true
}

func (j *judge) checkBranch(r *record) {
	if !j.checkEnds(r, "branch", 11) {
		return
	}
	r.figure(3, "r")
	reactance := r.figure(4, "x")
	r.figure(5, "b")
	rating := r.limit(6, "rateA")
	tap := cmp.Or(r.figure(9, "its tap ratio"), 1)
	r.figure(10, "its shift")
	switch {
	case math.Abs(reactance) < 1/maxFigure:
		r.fail("has zero reactance: give it a small one, or merge its buses")
	case rating < 0:
		r.fail("has a negative rateA of %g: 0 is no limit", rating)
	case tap < 1/maxFigure:
		r.fail("has a tap ratio of %g, which must be positive, or 0 for a line", tap)
	}
	solvedVersion1 := j.structure == "" && len(r.cells) > 13 // it has flows where version 2 has angle limits
	if !solvedVersion1 {
		r.bounds(12, "angmin", 13, "angmax")
	}
}

func (j *judge) checkDCLine(r *record) {
	if !j.checkEnds(r, "DC line", 3) {
		return
	}
	r.figure(16, "loss0")
	lossRate := r.figure(17, "loss1")
	r.bounds(10, "Pmin", 11, "Pmax")
	if math.Abs(lossRate) >= 1 {
		r.fail("has a loss1 of %g, which must be a share below 1", lossRate)
	}
	r.bounds(12, "Qmin", 13, "Qmax")
	r.bounds(14, "Qmin", 15, "Qmax")
}
