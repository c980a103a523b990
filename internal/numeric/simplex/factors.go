package simplex

// Solving with the basis:
//
//	P·B = L·U·E₁ ⋯ Eₖ.
//
// L is unit lower triangular and U upper triangular, from the last factorisation. That
// numbers the positions of the basis in the order of its pivots, and P puts each row at
// its pivot's position. Each later exchange adds an eta matrix E: the identity, with the
// entering variable's solved column at the position that it took. This is the product
// form of Dantzig and Orchard-Hays (1954).
//
// All vectors here are indexed by position. L and U are kept by columns and by rows, so
// that a solve in either direction skips the zeros of its result.

// The basis is factorised again after one update for every rowsPerUpdate rows, but no fewer than
// leastUpdates and no more than mostUpdates. More would slow each solve by more than the
// factorisation costs.
const leastUpdates, mostUpdates, rowsPerUpdate = 80, 300, 10

type factors struct {
	// rowAt holds the row at each position, and positionOf is its inverse.
	rowAt, positionOf []int
	// The lists hold the entries off the diagonals, and diagonal those of U on it.
	lower, lowerRows lists
	upper, upperRows lists
	diagonal         []float64
	// etas holds each eta's column without its pivot, which is in etaPivots.
	etas      lists
	etaPivots []Entry

	elimination elimination
}

func (f *factors) updates() int { return len(f.etaPivots) }

// worn reports whether the basis is due to be factorised again.
func (f *factors) worn() bool {
	return f.updates() >= max(leastUpdates, min(len(f.rowAt)/rowsPerUpdate, mostUpdates))
}

// addColumn adds a multiple of a column of A to v, as P orders it.
func (f *factors) addColumn(v *vector, column []Entry, times float64) {
	for _, e := range column {
		v.add(f.positionOf[e.Index], e.Value*times)
	}
}

// solve replaces v with (P·B)⁻¹·v, and returns the work.
func (f *factors) solve(v *vector) (work int64) {
	touched := len(v.marks) + f.updates()
	for k, x := range v.rising() {
		v.addScaled(f.lower.at(k), -x)
		touched += visitWork + len(f.lower.at(k))
	}
	for k, x := range v.falling() {
		v.values[k] = x / f.diagonal[k]
		v.addScaled(f.upper.at(k), -v.values[k])
		touched += visitWork + len(f.upper.at(k))
	}
	for k, pivot := range f.etaPivots {
		if v.values[pivot.Index] != 0 {
			v.values[pivot.Index] /= pivot.Value
			v.addScaled(f.etas.at(k), -v.values[pivot.Index])
			touched += len(f.etas.at(k))
		}
	}
	return int64(2 * touched)
}

// solveTransposed replaces v with (P·B)⁻ᵀ·v, and returns the work.
func (f *factors) solveTransposed(v *vector) (work int64) {
	touched := len(v.marks) + f.updates() + len(f.etas.entries)
	for k := f.updates() - 1; k >= 0; k-- {
		pivot := f.etaPivots[k]
		rest := v.values[pivot.Index] - v.dot(f.etas.at(k))
		v.set(pivot.Index, rest/pivot.Value)
	}
	for k, x := range v.rising() {
		v.values[k] = x / f.diagonal[k]
		v.addScaled(f.upperRows.at(k), -v.values[k])
		touched += visitWork + len(f.upperRows.at(k))
	}
	for k, x := range v.falling() {
		v.addScaled(f.lowerRows.at(k), -x)
		touched += visitWork + len(f.lowerRows.at(k))
	}
	return int64(2 * touched)
}

// update puts another column at a position of the basis, given that column solved.
func (f *factors) update(position int, solved *vector) {
	for k, x := range solved.rising() {
		if k != position {
			f.etas.add(k, x)
		}
	}
	f.etas.end()
	f.etaPivots = append(f.etaPivots, Entry{position, solved.values[position]})
}
