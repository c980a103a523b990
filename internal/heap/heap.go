// Package heap prepares the Go heap for the large, short-lived books of an auction.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// floor is how far the heap may always grow between collections. A day of ordinary
// size then passes with one or two, where it would start a dozen.
const floor = 48 << 20

// ballast raises the collector's goal. It is never touched, so it takes no memory.
var ballast []byte

var prepared sync.Once

// Prepare is for the start of a process that clears some days and ends. It does nothing
// if the user has set GOGC or GOMEMLIMIT.
func Prepare() { prepared.Do(func() { prepare(1 << 30) }) }

// PrepareServer is [Prepare] for a process that stays. It provides for much larger
// books, which takes some milliseconds for each GiB.
func PrepareServer() { prepared.Do(func() { prepare(8 << 30) }) }

func prepare(hugeBytes uint64) {
	runtime.MemProfileRate = 0 // the broker links the profiler in, and nothing reads it
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, floor)
	askForHugePages(hugeBytes)
	runtime.GC()
	runtime.KeepAlive(ballast)
}
