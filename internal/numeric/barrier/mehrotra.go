package barrier

// Mehrotra is the predictor-corrector method, which solves one factorised Newton system twice.
//
// The predictor aims at s·z = 0. If the longest step along it would take the duality measure
// from μ to μₚ, the corrector aims at
//
//	t = centring·μ − ds·dz,   centring = (μₚ/μ)³,
//
// where ds·dz is the predictor's: the term of (s + ds)·(z + dz) that Newton's method leaves out.
//
// See Mehrotra, On the implementation of a primal-dual interior point method, SIAM Journal
// on Optimization 2 (1992). The fields choose among its usual variants.
type Mehrotra struct {
	// PredictorFraction is the fraction to the boundary of the predictor's trial step.
	PredictorFraction float64
	// EqualSteps gives that step one length for s and z, for a caller whose own steps have one.
	EqualSteps bool
	// LeastCentring and LeastMu are floors under centring and under centring·μ.
	LeastCentring, LeastMu float64
	// DampCorrection scales ds·dz by the length of the trial step. Where F is far from linear,
	// a predictor that is soon stopped says little of a whole step.
	DampCorrection bool
}

// Direct finds the corrected direction from a point whose duality measure is mu. It returns
// the measure that it aimed at, and the predictor's trial step. The two solvers may be the
// same, or the predictor's may be rougher.
func (m Mehrotra) Direct(bounds Bounds, mu float64, predictor, corrector Newton) (aim float64, trial Step) {
	bounds.Aim(0, predictor)
	trial = bounds.LongestStep(m.PredictorFraction)
	if m.EqualSteps {
		trial = Equal(trial.Shorter())
	}

	aim = m.LeastMu
	if mu > 0 {
		ratio := min(1, bounds.muAfter(trial)/mu)
		centring := max(m.LeastCentring, ratio*ratio*ratio)
		aim = max(aim, centring*mu)
	}

	weight := 1.0
	if m.DampCorrection {
		weight = trial.Shorter()
	}
	for k := range bounds {
		b := &bounds[k]
		b.target = aim - weight*b.dDistance*b.dMultiplier
	}
	bounds.complete(corrector())
	return aim, trial
}
