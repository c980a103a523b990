package folder

import (
	"errors"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/marketfile"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// RuleKeys lists the keys of market.toml, which are also those of [Options], in order.
func RuleKeys() []string { return marketfile.Keys() }

// ReadRules reads a market.toml and nothing else.
func ReadRules(path string) (schemas.Rules, error) {
	file, err := input.Find(path)
	if err != nil {
		return schemas.Rules{}, err
	}
	return readRules(&inputs{rules: []input.File{file}}, Options{})
}

func readRules(in *inputs, o Options) (rules schemas.Rules, err error) {
	var exchanges, files []marketfile.Layer
	for _, reader := range readers {
		if claimed := in.byReader[reader]; len(claimed) > 0 {
			values, err := reader.Rules(claimed)
			if err != nil {
				return rules, err
			}
			exchanges = append(exchanges, marketfile.Layer{Source: claimed[0].Path, Values: values})
		}
	}
	for _, file := range in.rules {
		text, err := file.Text()
		if err != nil {
			return rules, err
		}
		layer, err := marketfile.Parse(file.Path, text)
		if err != nil {
			return rules, err
		}
		files = append(files, layer)
	}
	settings := make([]marketfile.Layer, len(o.Defaults)+len(o.Set))
	for i, setting := range slices.Concat(o.Defaults, o.Set) {
		if settings[i], err = marketfile.Setting(setting); err != nil {
			return rules, err
		}
	}
	if err := errors.Join(marketfile.Agree(exchanges), marketfile.Agree(files)); err != nil {
		return rules, err
	}
	return marketfile.Rules(slices.Concat(settings[:len(o.Defaults)], exchanges, files, settings[len(o.Defaults):])...)
}

// checkPriceLimits warns of each table of price_limits that a later one overrides entirely.
func (m *Market) checkPriceLimits() {
	tables := m.setup.Rules.PriceLimits
	for i, earlier := range tables {
		at := slices.IndexFunc(tables[i+1:], func(later schemas.LimitRule) bool { return overrides(later, earlier) })
		if at >= 0 {
			m.audit.warnf("market.toml: table %d of price_limits has no effect: table %d overrides it, since the later one wins", i+1, i+at+2)
		}
	}
}

// overrides reports whether a later table sets all that an earlier one does, on all its days and hours.
func overrides(later, earlier schemas.LimitRule) bool {
	lacksHour := func(hour int) bool { return !slices.Contains(later.Hours, hour) }
	hasDays := later.From <= earlier.From && (later.To == "" || earlier.To != "" && earlier.To <= later.To)
	hasHours := len(later.Hours) == 0 || len(earlier.Hours) > 0 && !slices.ContainsFunc(earlier.Hours, lacksHour)
	hasLimits := (earlier.PriceFloor == "" || later.PriceFloor != "") && (earlier.PriceCap == "" || later.PriceCap != "")
	return hasDays && hasHours && hasLimits
}
