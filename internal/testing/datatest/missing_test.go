package datatest_test

import (
	"testing"

	"github.com/gridclear/gridclear/internal/testing/datatest"
)

// An ending records how a test would have ended.
type ending struct {
	testing.TB
	failed, skipped bool
}

func (e *ending) Fatalf(string, ...any) { e.failed = true }
func (e *ending) Skipf(string, ...any)  { e.skipped = true }

func TestWhatIsMissingFailsOnlyInCI(t *testing.T) {
	t.Setenv("CI", "true")
	inCI := &ending{TB: t}
	datatest.Missing(inCI, "a browser")
	if !inCI.failed {
		t.Error("in CI, the test did not fail")
	}

	t.Setenv("CI", "")
	elsewhere := &ending{TB: t}
	datatest.Missing(elsewhere, "a browser")
	if elsewhere.failed || !elsewhere.skipped {
		t.Error("outside CI, the test was not skipped")
	}
}
