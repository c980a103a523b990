package analysis

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

// reportData is what the script of the report reads.
type reportData struct {
	Market  string        `json:"market"`
	Unit    string        `json:"unit"`
	Changes []string      `json:"changes"`
	Days    []schemas.Day `json:"days"`
	Failed  []string      `json:"failed"`
	Notes   []string      `json:"notes"`
	// Changed lists the zones that the changes name.
	Changed []string      `json:"changed"`
	Zones   []string      `json:"zones"`
	Scales  []reportScale `json:"scales"`
}

type reportScale struct {
	Total BacktestFigures `json:"total"`
	// These have an entry for each day.
	Profit     []schemas.Decimal `json:"profit"`
	PriceTaker []schemas.Decimal `json:"priceTaker"`
	Gain       []schemas.Decimal `json:"gain"`
	// Shifts holds the mean change in price, by zone and hour.
	Shifts [][hoursOnClock]schemas.Decimal `json:"shifts"`
}

// meanPlaces is the number of decimal places of a mean price.
const meanPlaces = 4

func (r *record) writeReport(f *files, result *BacktestResult) error {
	if f.folder == nil {
		return nil
	}
	data := reportData{
		Market: result.Market, Unit: result.PriceUnit, Changes: r.describe(), Days: r.days, Notes: result.Notes,
		Changed: r.zones, Zones: r.places,
	}
	for _, failure := range result.Failures {
		data.Failed = append(data.Failed, fmt.Sprintf("%s failed, and is left out: %v", failure.Day, failure.Err))
	}
	for i := range r.series {
		data.Scales = append(data.Scales, r.series[i].report(result.Totals[i]))
	}
	text, err := json.Marshal(data)
	if err != nil {
		return err
	}
	file, err := f.folder.Create("backtest.html")
	if err != nil {
		return err
	}
	return desk.WriteBacktestReport(file, text)
}

func (s *series) report(total BacktestFigures) reportScale {
	scale := reportScale{Total: total, Shifts: make([][hoursOnClock]schemas.Decimal, len(s.shifts))}
	for _, figures := range s.daily {
		scale.Profit = append(scale.Profit, figures.Profit)
		scale.PriceTaker = append(scale.PriceTaker, figures.PriceTakerProfit)
		scale.Gain = append(scale.Gain, figures.WelfareGain)
	}
	for place := range s.shifts {
		for hour, shift := range s.shifts[place] {
			scale.Shifts[place][hour] = schemas.Round(shift.value(), meanPlaces)
		}
	}
	return scale
}

// describe names the changes for a reader.
func (b Backtest) describe() (changes []string) {
	for _, path := range b.Changes.Orders {
		changes = append(changes, "the orders of "+filepath.Base(path))
	}
	for _, path := range b.Changes.Links {
		changes = append(changes, "the links of "+filepath.Base(path))
	}
	for _, c := range b.Capacity {
		changes = append(changes, fmt.Sprintf("%s MW added from %s to %s", c.MW, c.From, c.To))
	}
	for _, participant := range b.Without {
		changes = append(changes, "no orders of "+participant)
	}
	return slices.Concat(changes, b.Changes.Set)
}

// changesLimits reports whether a key=value sets a floor or a cap.
func changesLimits(setting string) bool {
	key, _, _ := strings.Cut(setting, "=")
	return slices.Contains([]string{"price_floor", "price_cap", "price_limits"}, strings.TrimSpace(key))
}
