package jobs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/files/disk"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// maxListed bounds each list of days in a status, so that the whole fits in a message.
const maxListed = 300

// serveStatus answers the operator's requests for the market's status, one at a time.
func (in *intake) serveStatus(ctx context.Context) error {
	sub, err := in.market.Conn.Subscribe(in.market.Subjects.Status(), func(request *nats.Msg) {
		reply := &nats.Msg{Header: broker.Header(broker.JSON)}
		status, err := in.status(ctx)
		if err == nil {
			reply.Data, err = json.Marshal(status)
		}
		if err != nil {
			reply.Header = nats.Header{micro.ErrorCodeHeader: {"503"}, micro.ErrorHeader: {"the store cannot be read now"}}
		}
		_ = request.RespondMsg(reply) // without a connection, the asker gives up
	})
	if err != nil {
		return err
	}
	<-ctx.Done()
	return errors.Join(ctx.Err(), sub.Unsubscribe())
}

func (in *intake) status(ctx context.Context) (*schemas.MarketStatus, error) {
	s := &schemas.MarketStatus{
		Version: schemas.Version, Market: in.id, Timezone: schemas.DefaultRules().Timezone,
		LostEntries: len(in.amendments.Pending()), Refusing: in.admission.reason(), Disk: in.disk(),
	}
	in.mu.Lock()
	position := in.position
	s.Open = in.ledger.Overview()
	next := in.nextToClose(time.Now())
	if rules := in.ledger.Rules(); rules != nil {
		s.Timezone = rules.Timezone
	}
	unfinished := in.dispatcher.unfinished()
	in.mu.Unlock()

	log, err := in.market.Info(ctx, broker.Log, "")
	if err != nil {
		return nil, err
	}
	s.LogSequence = log.LastSeq
	s.Backlog = log.LastSeq - min(position, log.LastSeq)
	summaries, err := in.latestSummaries(ctx)
	if err != nil {
		return nil, err
	}

	_, closing := unfinished[next.Day]
	if next.Day != "" && !closing && summaries[next.Day] == nil {
		s.Open = append(s.Open, next)
		slices.SortFunc(s.Open, func(a, b schemas.OpenDay) int { return cmp.Compare(a.Day, b.Day) })
	}
	s.Clearing = []schemas.ClosedDay{}
	for _, day := range slices.Sorted(maps.Keys(unfinished)) {
		if summaries[day] == nil {
			s.Clearing = append(s.Clearing, schemas.ClosedDay{Day: day})
		}
	}
	s.Failed = failedDays(summaries)
	for _, failed := range s.Failed { // the journal knows of a rerun before the dispatcher does
		rerun, err := in.unfinishedRerun(ctx, failed.Day)
		if err != nil {
			return nil, err
		}
		if rerun != nil {
			withheld := in.amendments.Withholds(failed.Day, rerun.Sequence)
			s.Clearing = append(s.Clearing, schemas.ClosedDay{Day: failed.Day, Revision: rerun.Revision, Withheld: withheld})
		}
	}

	s.Omitted = max(0, len(s.Open)-maxListed) + max(0, len(s.Clearing)-maxListed) + max(0, len(s.Failed)-maxListed)
	s.Open = s.Open[:min(len(s.Open), maxListed)]
	s.Clearing = s.Clearing[:min(len(s.Clearing), maxListed)]
	s.Failed = s.Failed[max(0, len(s.Failed)-maxListed):]
	return s, nil
}

// nextToClose returns the day that the rules close next, unless there is none or it is open. The caller holds the lock.
func (in *intake) nextToClose(now time.Time) schemas.OpenDay {
	const latest = 3 // days ahead: the day after tomorrow, in whatever time zone
	today := schemas.DayOf(now.UTC())
	for day := today; day <= today.Add(latest); day = day.Add(1) {
		gate := in.ledger.Gate(day)
		if !gate.After(now) {
			continue
		}
		if in.ledger.IsOpen(day) {
			break
		}
		return schemas.OpenDay{Day: day, Closes: gate}
	}
	return schemas.OpenDay{}
}

func (p *Pipeline) latestSummaries(ctx context.Context) (map[schemas.Day]*schemas.Summary, error) {
	reader, err := publish.NewReader(p.market.Conn, p.id)
	if err != nil {
		return nil, err
	}
	days, err := reader.Days(ctx)
	summaries := make(map[schemas.Day]*schemas.Summary, len(days))
	for _, summary := range days {
		summaries[summary.Day] = summary
	}
	return summaries, err
}

func failedDays(summaries map[schemas.Day]*schemas.Summary) []schemas.ClosedDay {
	failed := []schemas.ClosedDay{}
	for _, day := range slices.Sorted(maps.Keys(summaries)) {
		s := summaries[day]
		if s.Failed() {
			failed = append(failed, schemas.ClosedDay{
				Day: day, Revision: s.Revision, Withheld: s.Withheld != "",
				FailedPeriods: s.FailedPeriods, FailedNodalPeriods: s.FailedNodalPeriods,
			})
		}
	}
	return failed
}

// disk returns the space of the embedded broker's disk, or nil if there is none or it cannot be measured.
func (p *Pipeline) disk() *schemas.Disk {
	if p.config.Embedded == nil {
		return nil
	}
	free, total, err := disk.Space(p.config.Embedded.Dir())
	if err != nil {
		return nil
	}
	return &schemas.Disk{Free: free, Total: total, Reserve: p.reserve(total)}
}
