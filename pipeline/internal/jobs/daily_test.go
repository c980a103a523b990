package jobs_test

import (
	"testing"

	wholeday "github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

func TestWorkersPublishWhatOneCallGives(t *testing.T) {
	for _, example := range []string{"blocks", "hydro"} {
		t.Run(example, func(t *testing.T) {
			files := must(folder.Open([]string{"../../../examples/" + example}, folder.Options{}))
			defer func() { _ = files.Close() }()
			x := newExchange(t, files.Setup())
			x.check(files.Prepare(ingest.MaxSubmissionBytes))
			name := files.Days()[0]
			x.sendDay(files, name)
			published := must(publish.Decode(x.clear(name)))

			in := must(must(files.Day(name)).Input(files.Setup(), name))
			result := must(wholeday.Clear(t.Context(), in))
			u := in.Trading.Units
			if got := u.Money(result.Welfare); got != published.Summary.Welfare {
				t.Errorf("the welfare is %s, and %s is published", got, published.Summary.Welfare)
			}
			if len(published.Fills) != len(result.Participants()) {
				t.Fatalf("%d participants have fills, of %v", len(published.Fills), result.Participants())
			}
			for _, own := range published.Fills {
				sameFills(t, u, own.Fills, result.Fills(own.Participant))
			}
		})
	}
}

func sameFills(t *testing.T, u schemas.Units, published []schemas.Fill, fills []wholeday.Fill) {
	t.Helper()
	if len(published) != len(fills) {
		t.Fatalf("%d fills are published, of %d", len(published), len(fills))
	}
	for i, fill := range fills {
		var accepted schemas.Power
		for _, part := range fill.Accepted {
			accepted += part
		}
		p := published[i]
		sameOrder := p.ID == fill.Order.ID && p.Period == fill.Period
		sameTrade := p.Accepted == u.Power(accepted) && p.Amount == u.Money(schemas.Value(fill.Price, accepted))
		if !sameOrder || !sameTrade || p.Status != fill.Status {
			t.Errorf("%+v is published for %+v", p, fill)
		}
	}
}
