package pipeline

import "github.com/gridclear/gridclear/pipeline/internal/engine"

// The computations that the command line runs with no broker.
var (
	Period = engine.Period
)
