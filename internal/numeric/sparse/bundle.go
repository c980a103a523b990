package sparse

// Lanes is the number of vectors that are solved for together: one entry of each fills a
// line of the processor's cache.
const Lanes = 8

// A Bundle holds the same entry of several vectors.
type Bundle [Lanes]float64

// add adds a multiple of another bundle. It is written out, since the compiler unrolls no loop.
func (b *Bundle) add(multiple float64, other *Bundle) {
	b[0] += multiple * other[0]
	b[1] += multiple * other[1]
	b[2] += multiple * other[2]
	b[3] += multiple * other[3]
	b[4] += multiple * other[4]
	b[5] += multiple * other[5]
	b[6] += multiple * other[6]
	b[7] += multiple * other[7]
}

func (b *Bundle) isZero() bool {
	return b[0] == 0 && b[1] == 0 && b[2] == 0 && b[3] == 0 && b[4] == 0 && b[5] == 0 && b[6] == 0 && b[7] == 0
}

// Sum adds up the lanes.
func (b *Bundle) Sum() float64 {
	return (b[0] + b[1]) + (b[2] + b[3]) + ((b[4] + b[5]) + (b[6] + b[7]))
}

// SolveBundles is [LDL.Solve] for each lane of x. It reads the factors once for them all, and
// may run on several goroutines at a time.
func (f *LDL) SolveBundles(x []Bundle) {
	l := f.l
	p := 0
	var carried Bundle // from the first column of a pair to the second
	for _, s := range f.steps {
		pivot := &x[f.index[s.at]]
		rows := f.index[s.at+1 : s.end]
		values := l[p:]
		p += len(rows)
		if s.next == 0 && pivot.isZero() && carried.isZero() {
			continue
		}
		v := *pivot
		for k, row := range rows {
			x[row].add(-values[k], &v)
		}
		*pivot = carried
		pivot.add(s.inverse, &v)
		carried = Bundle{}
		if s.next != 0 {
			carried.add(s.next, &v)
			pivot.add(s.next, &x[rows[0]])
		}
	}
	for k := len(f.steps) - 1; k >= 0; k-- {
		s := &f.steps[k]
		rows := f.index[s.at+1 : s.end]
		p -= len(rows)
		subtractProducts(&x[f.index[s.at]], x, rows, l[p:])
	}
}

// subtractProducts takes Σ values[k]·x[rows[k]] off a bundle. Its sums stay in registers.
func subtractProducts(b *Bundle, x []Bundle, rows []int32, values []float64) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float64
	for k, row := range rows {
		value := values[k]
		other := &x[row]
		s0 += value * other[0]
		s1 += value * other[1]
		s2 += value * other[2]
		s3 += value * other[3]
		s4 += value * other[4]
		s5 += value * other[5]
		s6 += value * other[6]
		s7 += value * other[7]
	}
	b[0] -= s0
	b[1] -= s1
	b[2] -= s2
	b[3] -= s3
	b[4] -= s4
	b[5] -= s5
	b[6] -= s6
	b[7] -= s7
}
