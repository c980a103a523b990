package jobs

import (
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// neverWritten reports whether a recomputed result is absent because the release that cleared its
// period did not know it, and not because it is lost.
//
// Release 1.0.0 wrote no zones_alone. Its periods are told by their curves, which gained
// interval_after together with that event. So a day that two releases shared is judged rightly too.
func (a *audit) neverWritten(fresh *publish.Event) bool {
	if fresh.Topic != schemas.TopicZonesAlone {
		return false
	}
	stored := a.stored[schemas.Subjects(a.market).Result(fresh.Day, fresh.Stage, schemas.TopicCurves, fresh.Period)]
	if stored == nil {
		return false
	}
	curves, err := stored.Curves()
	return err == nil && curves.IntervalsAfter == nil
}
