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

// Prepare is for the start of a process that clears auctions. It does nothing if the
// user has set GOGC or GOMEMLIMIT.
var Prepare = sync.OnceFunc(func() {
	runtime.MemProfileRate = 0 // the broker links the profiler in, and nothing reads it
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	ballast = make([]byte, floor)
	askForHugePages()
	runtime.GC()
	runtime.KeepAlive(ballast)
})
