package ledger

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

// What release 1.0.0 made of each case is what the first edition must.
func TestANetworkIsJudgedByItsEdition(t *testing.T) {
	const plain = `mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 220 1 1.1 0.9; 2 1 0 0 0 0 1 1 0 220 1 1.1 0.9];
mpc.branch = [1 2 0 0.1 0 80 0 0 0 0 1];
`
	const accepted = "map[1:0 2:1] <nil>"
	for text, want := range map[string][2]string{
		plain:                               {accepted, accepted},
		plain + "eval('mpc.baseMVA = 10');": {accepted, "the case line 4"},
		plain + "mpc.branch(:, 4) = mpc.branch(:, 4) / 2;": {"line 4: mpc.branch is computed by code", accepted},
		strings.Replace(plain, "1.1 0.9]", "0.9 1.1]", 1):  {"bus 2 has Vmin 1.1 and Vmax 0.9", accepted},
		strings.Replace(plain, "[1 2 0", "[1 7 0", 1):      {"names bus 7", "names bus 7"},
	} {
		for i, edition := range []int{firstEdition, Edition} {
			rules := schemas.DefaultRules()
			l := &Ledger{edition: edition}
			l.rules = &rules
			if got := fmt.Sprint(l.nodesOf(text)); !strings.Contains(got, want[i]) {
				t.Errorf("edition %d of\n%s\ngot %s, want %s", edition, text, got, want[i])
			}
		}
	}
}
