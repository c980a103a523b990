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
	layers, err := readLayers(&inputs{rules: []input.File{file}}, Options{})
	if err != nil {
		return schemas.Rules{}, err
	}
	return marketfile.Rules(layers...)
}

// readLayers returns what the rules are made of. A later layer wins.
func readLayers(in *inputs, o Options) ([]marketfile.Layer, error) {
	var exchanges, files []marketfile.Layer
	for _, reader := range readers {
		if claimed := in.byReader[reader]; len(claimed) > 0 {
			values, err := reader.Rules(claimed)
			if err != nil {
				return nil, err
			}
			exchanges = append(exchanges, marketfile.Layer{Source: claimed[0].Path, Values: values})
		}
	}
	for _, file := range in.rules {
		text, err := file.Text()
		if err != nil {
			return nil, err
		}
		layer, err := marketfile.Parse(file.Path, text)
		if err != nil {
			return nil, err
		}
		files = append(files, layer)
	}
	settings, err := settingLayers(slices.Concat(o.Defaults, o.Set))
	if err != nil {
		return nil, err
	}
	if err := errors.Join(marketfile.Agree(exchanges), marketfile.Agree(files)); err != nil {
		return nil, err
	}
	return slices.Concat(settings[:len(o.Defaults)], exchanges, files, settings[len(o.Defaults):]), nil
}

func settingLayers(settings []string) (layers []marketfile.Layer, err error) {
	for _, setting := range settings {
		layer, err := marketfile.Setting(setting)
		if err != nil {
			return nil, err
		}
		layers = append(layers, layer)
	}
	return layers, nil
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
