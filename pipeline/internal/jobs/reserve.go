package jobs

import (
	"cmp"

	"github.com/gridclear/gridclear/schemas"
)

// defaultReserve is the reserve of all but small disks, which keep a quarter.
const defaultReserve = 512 << 20

// reserve returns the free bytes below which orders are refused, on a disk of this size. The fixed part
// is for what is stored but not yet answered, and the rest for the results of what has been accepted.
func (p *Pipeline) reserve(total uint64) uint64 {
	return cmp.Or(p.config.Reserve, min(defaultReserve, total/4)) + p.admission.owed.Load()
}

// owedSpace holds the bytes that each day's results may take, from its opening until it is finished.
type owedSpace map[schemas.Day]uint64

// sizeReserve works out what the open days and the clearing ones may yet write.
func (in *intake) sizeReserve(owed *owedSpace) {
	in.mu.Lock()
	days := in.ledger.ResultBytes()
	clearing := in.dispatcher.unfinished()
	in.mu.Unlock()
	for day := range clearing {
		days[day] = (*owed)[day]
	}
	*owed = days

	var sum uint64
	for _, bytes := range days {
		sum += bytes
	}
	in.admission.owed.Store(sum)
}
