package matpower

import (
	"errors"
	"strings"

	"github.com/gridclear/gridclear/ingest/matpower/internal/matlab"
)

// An indexFunction is one of MATPOWER's functions that name columns. A file binds its results
// by their place, which is not always that of their columns.
type indexFunction struct {
	// names are those that the script define_constants gives the results.
	names string
	// runs holds the results, as the first and last of each run of numbers.
	runs [][2]int
}

var indexFunctions = map[string]indexFunction{
	"idx_bus": {
		"PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
		[][2]int{{1, 4}, {1, 17}},
	},
	"idx_brch": {
		"F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
		[][2]int{{1, 11}, {14, 19}, {12, 13}, {20, 21}},
	},
	"idx_gen": {
		"GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN " +
			"PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
		[][2]int{{1, 10}, {22, 25}, {11, 21}},
	},
	"idx_cost": {"PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", [][2]int{{1, 2}, {1, 5}}},
}

// toggles holds the field that each of MATPOWER's switches stands for.
var toggles = map[string]string{
	"toggle_dcline": "dcline", "toggle_iflims": "if", "toggle_reserves": "reserves", "toggle_softlims": "softlims",
}

// switches is the field of a case in which a toggle leaves "on" or "off", under the name of
// the field that it stands for. No file can write that name.
const switches = "(switches)"

// newLibrary returns the part of MATPOWER that a case may call.
func newLibrary() matlab.Library {
	constants := matlab.Struct{}
	library := matlab.Library{
		Functions: map[string]func([]matlab.Value) ([]matlab.Value, error){},
		Scripts:   map[string]matlab.Struct{"define_constants": constants},
	}
	for name, function := range indexFunctions {
		results := function.results()
		library.Functions[name] = func([]matlab.Value) ([]matlab.Value, error) { return results, nil }
		for i, constant := range strings.Fields(function.names) {
			constants[constant] = results[i]
		}
	}
	for name, field := range toggles {
		library.Functions[name] = func(arguments []matlab.Value) ([]matlab.Value, error) { return toggle(field, arguments) }
	}
	return library
}

func (f indexFunction) results() (results []matlab.Value) {
	for _, run := range f.runs {
		for number := run[0]; number <= run[1]; number++ {
			results = append(results, matlab.Scalar(float64(number)))
		}
	}
	return results
}

func toggle(field string, arguments []matlab.Value) ([]matlab.Value, error) {
	if len(arguments) == 2 {
		fields, isCase := arguments[0].(matlab.Struct)
		text, _ := arguments[1].(matlab.Text)
		position := matlab.Text(strings.ToLower(string(text)))
		if isCase && (position == "on" || position == "off") {
			return []matlab.Value{fields.With(switches+"."+field, position)}, nil
		}
	}
	return nil, errors.New("takes the case, and 'on' or 'off'")
}
