package jepx

import (
	"fmt"
	"maps"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/schemas"
)

// warnOfMissingSystem names each day's first slot that has a group's curve and not the system's.
func (l *curveList) warnOfMissingSystem(sink exchange.Sink) {
	isRead := func(c curve) bool { return c.read }
	lacksSystem := func(groups [system + 1]curve) bool {
		return !groups[system].read && slices.ContainsFunc(groups[:], isRead)
	}
	for _, day := range slices.Sorted(maps.Keys(l.hasCurves)) {
		if slot := slices.IndexFunc(l.days[day][:], lacksSystem); slot >= 0 {
			sink.Warn(fmt.Sprintf("slot %d of %s has no %s curve, so the day's volume and welfare leave it out", slot+1, day, systemZone))
		}
	}
}

// account says what became of a file of groups, which names some days. It warns of the
// first group that has no curve, though its day has others.
func (l *curveList) account(path string, days []schemas.Day, sink exchange.Sink) {
	days = slices.DeleteFunc(days, func(day schemas.Day) bool { return !l.hasCurves[day] })
	if len(days) == 0 {
		sink.Warn(path + " is not used: no spot_bid_curves file has the curves of its days")
		return
	}
	sink.Took(path, "the areas of each group")
	for _, day := range days {
		for slot, groups := range l.days[day] {
			at := slices.IndexFunc(groups[:], func(c curve) bool { return c.zone != 0 && !c.read })
			if at >= 0 {
				sink.Warn(fmt.Sprintf("%s: %s has no curve in slot %d of %s, and so no price", path, l.zones[groups[at].zone], slot+1, day))
				return
			}
		}
	}
}
