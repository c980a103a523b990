package engine

import (
	"context"
	"errors"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/coupling/netexport"
	"github.com/gridclear/gridclear/coupling/zonal"
	"github.com/gridclear/gridclear/internal/market/check"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// aloneEvent tells how each zone of a cleared period would clear with no links.
func aloneEvent(trading *schemas.TradingDay, period *day.Period) publish.Event {
	book := &period.Book
	body := schemas.ZonesAlone{
		Version: schemas.Version, Market: trading.Rules.ID, Day: trading.Day, Period: book.Period,
		PriceUnit: trading.Rules.PriceUnit, PriceRule: book.PriceRule, Zones: make([]schemas.ZoneAlone, len(period.Curves)),
	}
	for i := range period.Curves {
		body.Zones[i] = describeAlone(trading.Units, book, &period.Curves[i])
	}
	return publish.Event{
		Day: body.Day, Stage: schemas.StageFinal, Topic: schemas.TopicZonesAlone, Period: body.Period, Body: encode(body), Rows: len(body.Zones),
	}
}

// describeAlone clears and checks one zone. Nobody trades on the result, so a failure is the row's and not the period's.
func describeAlone(u schemas.Units, book *schemas.Book, curve *schemas.Curve) schemas.ZoneAlone {
	// It takes microseconds, and must give the same row even if the job is being stopped.
	zone, err := zonal.Alone(context.Background(), curve, book.FixedPrices, book.PriceRule)
	if errors.Is(err, netexport.ErrFirmVolume) {
		return schemas.ZoneAlone{Zone: curve.Zone, Status: schemas.StatusUnbalanced}
	}
	if err != nil || check.Alone(curve, zone) != nil {
		return schemas.ZoneAlone{Zone: curve.Zone, Status: schemas.StatusFailed}
	}
	row := schemas.ZoneAlone{Zone: curve.Zone, Volume: u.Power(max(zone.Bought, zone.Sold)), Status: zone.Status}
	if zone.Status != schemas.StatusNoTrade {
		row.Price = u.Price(zone.Price)
	}
	return row
}
