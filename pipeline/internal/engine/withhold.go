package engine

import (
	"crypto/sha256"
	"strings"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Withhold returns the results of a day whose books cannot be trusted: a failure for each
// period, and a summary. They say nothing of the orders that are left.
func Withhold(trading *schemas.TradingDay, cause string) (periods []publish.Event, summary *schemas.Summary) {
	figures := dayFigures(trading, nil, schemas.Money{})
	summary = &schemas.Summary{
		Version: schemas.Version, Market: trading.Rules.ID, Day: trading.Day, PriceUnit: trading.Rules.PriceUnit,
		Status: schemas.StatusFailed, Withheld: cause, Periods: len(trading.Periods), Digest: strings.Repeat("00", sha256.Size),
		Welfare: figures.Welfare, Volume: figures.Volume,
	}
	for _, period := range trading.Periods {
		book := trading.Book(period.Number, nil, nil)
		periods = append(periods, pricesEvent(failedPrices(trading, &book, schemas.StageFinal, cause)))
		summary.FailedPeriods = append(summary.FailedPeriods, period.Number)
	}
	return periods, summary
}
