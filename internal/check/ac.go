package check

import (
	"errors"

	"github.com/gridclear/gridclear/schemas"
)

// acNetwork checks what is particular to the AC model: the flows against the
// voltages, the reactive balance, and the limits on voltages, reactive outputs,
// branches and angles, all but at dead buses. Its caller checks the active balance,
// the offers against their bounds and prices, the DC lines, the sections' flows and
// limits, the parts of each price, and the totals.
func acNetwork(_ *schemas.NodalProblem, _ *schemas.NodalOutcome) error {
	return errors.New("the ac model has no checker yet")
}
