// Package marketfile reads market rules from market.toml and from key=value settings.
package marketfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/ingest/internal/plaintext"
	"github.com/gridclear/gridclear/schemas"
)

// A Layer is some rules, by key, and where they came from.
type Layer struct {
	Source string
	Values map[string]any
	text   []byte
}

// maxBytes bounds a market.toml. Its rules must fit in one message in any case.
const maxBytes = 1 << 20

// Parse reads the text of a market.toml.
func Parse(source string, text []byte) (Layer, error) {
	if len(text) > maxBytes {
		return Layer{}, fmt.Errorf("%s is larger than the limit of %d MiB", source, maxBytes>>20)
	}
	values, text, err := plaintext.TOML(source, text)
	return Layer{source, values, text}, err
}

// Setting reads key=value. The value is TOML, or else plain text; zones may be a
// plain list with commas.
func Setting(setting string) (Layer, error) {
	key, value, ok := strings.Cut(setting, "=")
	key = strings.TrimSpace(key)
	value = strings.TrimSpace(value)
	layer := Layer{Source: "--set " + setting}
	if !ok || key == "" {
		return layer, fmt.Errorf("%s: write it as key=value", layer.Source)
	}
	field, known := fields[key]
	if toml.Unmarshal([]byte(key+"="+value), &layer.Values) == nil && (!known || !isText(field.Type) || strings.ContainsAny(value, `"'`)) {
		return layer, nil
	}
	layer.Values = map[string]any{key: value}
	if key == "zones" {
		layer.Values[key] = strings.Split(value, ",")
	}
	return layer, nil
}

func isText(t reflect.Type) bool {
	return t.Kind() == reflect.String && t != reflect.TypeFor[schemas.Decimal]()
}

// fields holds the fields of the rules by their keys.
var fields = func() map[string]reflect.StructField {
	byKey := map[string]reflect.StructField{}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[schemas.Rules]()) {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		byKey[key] = field
	}
	return byKey
}()

// Keys lists the keys of the rules, in order.
func Keys() []string { return slices.Sorted(maps.Keys(fields)) }

// Agree returns an error if two layers give one key different values.
func Agree(layers []Layer) error {
	for i, a := range layers {
		for _, b := range layers[:i] {
			for _, key := range slices.Sorted(maps.Keys(a.Values)) {
				if value, ok := b.Values[key]; ok && fmt.Sprint(value) != fmt.Sprint(a.Values[key]) {
					return fmt.Errorf("%s: %s is %v, but %s has %v: all paths of one call form one market",
						a.place(key), key, a.Values[key], b.Source, value)
				}
			}
		}
	}
	return nil
}

// Rules lays the layers over the defaults, the later over the earlier.
func Rules(layers ...Layer) (schemas.Rules, error) {
	rules := schemas.DefaultRules()
	for _, layer := range layers {
		for _, key := range slices.Sorted(maps.Keys(layer.Values)) {
			if err := set(&rules, key, layer.Values[key]); err != nil {
				return rules, fmt.Errorf("%s: %w", layer.place(key), err)
			}
		}
	}
	err := rules.Validate()
	if fault := (*schemas.RuleError)(nil); errors.As(err, &fault) {
		for _, layer := range slices.Backward(layers) {
			if _, ok := layer.Values[fault.Key]; ok {
				return rules, fmt.Errorf("%s: %w", layer.place(fault.Key), err)
			}
		}
	}
	if err != nil {
		return rules, fmt.Errorf("the market's rules: %w", err)
	}
	return rules, nil
}

func set(rules *schemas.Rules, key string, value any) error {
	field, ok := fields[key]
	if !ok {
		return fmt.Errorf("%.40q is not a market rule: the rules are %s", key, strings.Join(Keys(), ", "))
	}
	target := reflect.ValueOf(rules).Elem().FieldByIndex(field.Index)
	if target.Kind() == reflect.Slice { // a list replaces, and a table adds
		target.SetZero()
	}
	data, err := json.Marshal(value)
	if err != nil {
		return fmt.Errorf("%s: %.60v is not a value that it can have", key, value)
	}
	decoder := json.NewDecoder(bytes.NewReader(norm.NFC.Bytes(data))) // names are composed, as in tables
	decoder.DisallowUnknownFields()
	err = decoder.Decode(target.Addr().Interface())
	if mismatch := (*json.UnmarshalTypeError)(nil); errors.As(err, &mismatch) {
		return fmt.Errorf("%s: %.60s has a %s where %s belongs", key, data, mismatch.Value, kindName(mismatch.Type))
	}
	if err != nil {
		return fmt.Errorf("%s: %s", key, strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

func kindName(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Int:
		return "a whole number"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice, reflect.Array:
		return "a list"
	default:
		return "a table"
	}
}

// place names the layer, and the key's line if it has one.
func (l Layer) place(key string) string { return plaintext.Place(l.Source, l.text, key) }
