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
