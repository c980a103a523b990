package nodal_test

import (
	"math"
	"math/cmplx"
	"os"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/clearing/nodal"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/testing/datatest"
	"github.com/gridclear/gridclear/schemas"
)

const valley = "../../examples/tracing/valley.m"

// flowOf runs the power flow of a case, after replacing pairs of old and new text.
func flowOf(t *testing.T, path string, edits ...string) (*schemas.OperatingPoint, error) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	point, err := matpower.ParsePoint(path, []byte(strings.NewReplacer(edits...).Replace(string(text))))
	if err != nil {
		t.Fatal(err)
	}
	return nodal.PowerFlow(t.Context(), point)
}

// checkKirchhoff works out the flows from the voltages in complex numbers, and balances each bus.
func checkKirchhoff(t *testing.T, p *schemas.OperatingPoint) {
	t.Helper()
	const tolerance = 1e-6
	base := complex(p.Network.BaseMVA, 0)
	phasor := func(size, degrees float64) complex128 { return cmplx.Rect(size, degrees*math.Pi/180) }
	surplus := make([]complex128, len(p.Buses))
	for _, u := range p.Units {
		surplus[u.Bus] += complex(u.Output, u.ReactiveOutput)
	}
	for i, line := range p.Network.DCLines {
		surplus[line.From] -= complex(p.DCLines[i].Sent, 0)
		surplus[line.To] += complex(p.DCLines[i].Received, 0)
	}
	for i, b := range p.Network.Branches {
		from := phasor(p.Buses[b.From].Voltage, p.Buses[b.From].Angle) / phasor(b.Tap, b.Shift)
		to := phasor(p.Buses[b.To].Voltage, p.Buses[b.To].Angle)
		series := (from - to) / complex(b.Resistance, b.Reactance)
		sent := base * from * cmplx.Conj(series+from*complex(0, b.Charging/2))
		received := base * to * cmplx.Conj(series-to*complex(0, b.Charging/2))
		surplus[b.From] -= sent
		surplus[b.To] += received
		if !(math.Abs(real(sent)-p.Branches[i].Sent)+math.Abs(real(received)-p.Branches[i].Received) < tolerance) {
			t.Errorf("branch %d carries %+v, and its voltages give %v and %v", b.Row, p.Branches[i], sent, received)
		}
	}
	for i, bus := range p.Network.Buses {
		state := p.Buses[i]
		square := state.Voltage * state.Voltage
		left := surplus[i] - complex(bus.Load+bus.Conductance*square, bus.ReactiveLoad-bus.Susceptance*square)
		if state.Setpoint > 0 {
			left = complex(real(left), state.Voltage-state.Setpoint)
		}
		if !(cmplx.Abs(left) < tolerance) {
			t.Errorf("bus %d is off by %v", bus.Number, left)
		}
	}
}

func TestPowerFlowsOfRealGridsBalance(t *testing.T) {
	for _, name := range []string{"case118_ieee.m", "case2869_pegase.m"} {
		point, err := flowOf(t, datatest.Path(t, "grids", name))
		if err != nil {
			t.Fatal(name, err)
		}
		checkKirchhoff(t, point)
	}
}

func TestPowerFlowFindsEachIslandsSlack(t *testing.T) {
	const dam, diesel, cable = "1.04 100   1", "-20  1    100   1", "2    5  1      20"
	for name, c := range map[string]struct {
		edits  []string
		slacks [2]int
	}{
		"as it is":                  {nil, [2]int{1, 5}},
		"the reference has no unit": {[]string{dam, "1.04 100   0"}, [2]int{2, 5}},
		"a dead island with a shunt": {
			[]string{diesel, "-20 1 100 0", cable, "2 5 0 20", "30  6   0", "0 0 5"}, [2]int{1, 0},
		},
	} {
		point, err := flowOf(t, valley, c.edits...)
		if err != nil {
			t.Fatal(name, err)
		}
		checkKirchhoff(t, point)
		var slacks [2]int
		found := slacks[:0]
		for _, u := range point.Units {
			if u.Slack {
				found = append(found, u.Row)
			}
		}
		if slacks != c.slacks || len(found) > len(slacks) {
			t.Errorf("%s: the slacks are %v, want %v", name, found, c.slacks)
		}
	}
	for want, edits := range map[string][]string{
		"bus 5 draws or gives power, but its island has no unit": {diesel, "-20 1 100 0"},
		"does not converge at the case's own dispatch":           {"110 30", "9000 30"},
	} {
		if _, err := flowOf(t, valley, edits...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
