package pipeline

import "github.com/gridclear/gridclear/pipeline/internal/engine"

// NodalResult is what the command line prints of a nodal market.
type NodalResult = engine.NodalResult

// NodalPlaces is the number of decimal places of a nodal result.
const NodalPlaces = engine.NodalPlaces

// The computations that the command line runs with no broker.
var (
	NodalCase     = engine.NodalCase
	SolveScenario = engine.SolveScenario
	Period        = engine.Period
	NodalRun      = engine.NodalRun
)
