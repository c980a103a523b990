package engine

import (
	"math"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// gapPlaces is the number of decimal places of the relative gap. Beyond them lies the
// noise of a bound in floats.
const gapPlaces = 12

// summarise tells what the closed books held, and what came of them.
func (d *Day) summarise(result *day.Result) *schemas.Summary {
	rules := &d.Trading.Rules
	u := d.Trading.Units
	figures := dayFigures(d.Trading, result.Periods, result.FixedCosts)
	s := &schemas.Summary{
		Version: schemas.Version, Market: rules.ID, Day: d.Trading.Day, PriceUnit: rules.PriceUnit, Status: schemas.StatusOK,
		Periods: len(d.Books), Steps: schemas.StepCount(d.DayWide), Digest: dayDigest(d.DayWide, d.Cleared),
		Welfare: figures.Welfare, Volume: figures.Volume, PeakPrice: figures.PeakPrice,
	}
	for i := range d.Books {
		s.Steps += schemas.StepCount(d.Books[i].Orders)
		if result.Periods[i].Outcome == nil {
			s.Status = schemas.StatusFailed
			s.FailedPeriods = append(s.FailedPeriods, i+1)
		}
	}
	s.CongestionIncome = congestionIncome(u, result.Periods)
	if search := result.Search; search != nil {
		relativeGap := search.Gap.Float() / max(1, math.Abs(result.Welfare.Float()))
		s.Search = &schemas.Search{
			Accepted: search.Accepted, Rejected: search.Rejected, ParadoxicallyRejected: search.ParadoxicallyRejected,
			Gap: u.Money(search.Gap), RelativeGap: schemas.Round(relativeGap, gapPlaces), Nodes: search.Nodes,
		}
	}
	return s
}

// congestionIncome returns the rent of a day's links and regions, if it was cleared as one problem.
func congestionIncome(u schemas.Units, periods []day.Period) schemas.Decimal {
	var income schemas.Money
	for i := range periods {
		book := &periods[i].Book
		outcome := periods[i].Outcome
		if outcome == nil || outcome.Method.Name != schemas.MethodDay {
			return ""
		}
		prices := pricesOf(outcome)
		for j, link := range book.Links {
			income = income.Add(linkRent(link, outcome.Flows[j], prices))
		}
		for j := range book.Regions {
			income = income.Add(regionRent(&book.Regions[j], outcome.Regions[j].Exports, prices))
		}
	}
	return u.Money(income)
}

// dayFigures totals the periods that have a result. What a fixed price gives or takes
// beyond a zone's orders counts as sold or bought.
func dayFigures(trading *schemas.TradingDay, periods []day.Period, fixedCosts schemas.Money) schemas.DayFigures {
	u := trading.Units
	var welfare, payments schemas.Money
	var sold schemas.Power
	var peak schemas.Price
	priced := false
	for i := range periods {
		if periods[i].Outcome == nil {
			continue
		}
		zones, periodWelfare := counted(&trading.Rules, &periods[i])
		welfare = welfare.Add(periodWelfare)
		for _, z := range zones {
			sold += z.Sold + max(0, z.External)
			payments = payments.Add(schemas.Value(z.Price, z.Bought+max(0, -z.External)))
			if z.Status != schemas.StatusNoTrade && (!priced || z.Price > peak) {
				peak = z.Price
				priced = true
			}
		}
	}
	figures := schemas.DayFigures{Volume: u.Energy(sold), Payments: u.Money(payments), Welfare: u.Money(welfare.Sub(fixedCosts))}
	if priced {
		figures.PeakPrice = u.Price(peak)
	}
	return figures
}

// SummaryEvent returns the day's last event.
func SummaryEvent(s *schemas.Summary) publish.Event {
	return publish.Event{Day: s.Day, Stage: schemas.StageFinal, Topic: schemas.TopicDay, Body: encode(s), Rows: 1}
}
