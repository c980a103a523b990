//go:build !race

package heap

import (
	"math"
	"syscall"
)

// askForHugePages marks a stretch of the heap for huge pages without touching it, and
// leaves it to the next collection. On a virtual machine, faulting fresh memory in
// 4 KiB at a time can take longer than the auction. Most distributions give huge
// pages only on request, and Go makes none.
func askForHugePages(most uint64) {
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		bytes := min(most, math.MaxInt/2, uint64(machine.Totalram)*uint64(machine.Unit)/4) //nolint:unconvert // the types vary by system
		_ = syscall.Madvise(make([]byte, bytes), syscall.MADV_HUGEPAGE)                    // it is only a hint
	}
}
