package jobs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// Figures of floating-point solvers may differ between builds by this much.
const absoluteTolerance, relativeTolerance = 0.01, 1e-6

// differ returns the first thing that a stored result says and a fresh one does
// not, or nothing. A later version may say more.
func differ(stored, fresh *publish.Event) string {
	if bytes.Equal(stored.Body, fresh.Body) {
		return ""
	}
	a, err := content(stored)
	if err != nil {
		return "cannot be read: " + err.Error()
	}
	b, err := content(fresh)
	if err != nil {
		return "cannot be recomputed: " + err.Error()
	}
	floating := catalog.Of(stored.Topic).Floating
	return strings.TrimLeft(difference(reflect.ValueOf(a), reflect.ValueOf(b), floating), ". ")
}

// content decodes an event into what difference can walk.
func content(e *publish.Event) (value any, err error) {
	if e.Topic == schemas.TopicCurves {
		curves, err := e.Curves()
		if err != nil {
			return nil, err
		}
		parts := map[string]any{"zones": curves.Zones, "intervals": curves.Intervals}
		if curves.IntervalsAfter != nil {
			parts["intervals_after"] = curves.IntervalsAfter
		}
		return parts, nil
	}
	if body := catalog.Of(e.Topic).Body; body.Arrow {
		return body.Decode(e.Body, e.Rows)
	}
	decoder := json.NewDecoder(bytes.NewReader(e.Body))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return value, err
}

// difference returns the path to the first difference, and the two values.
func difference(a, b reflect.Value, floating bool) string {
	for a.Kind() == reflect.Interface || a.Kind() == reflect.Pointer {
		a = a.Elem()
	}
	for b.Kind() == reflect.Interface || b.Kind() == reflect.Pointer {
		b = b.Elem()
	}
	switch {
	case !a.IsValid() && !b.IsValid():
		return ""
	case !a.IsValid() || !b.IsValid() || a.Type() != b.Type():
	case a.Kind() == reflect.Map:
		for _, key := range slices.Sorted(maps.Keys(a.Interface().(map[string]any))) {
			at := reflect.ValueOf(key)
			if d := difference(a.MapIndex(at), b.MapIndex(at), floating || floatingKeys[key]); d != "" && !effortKeys[key] {
				return "." + key + d
			}
		}
		return ""
	case a.Kind() == reflect.Struct:
		for i := range a.NumField() {
			if d := difference(a.Field(i), b.Field(i), floating); d != "" {
				return "." + strings.ToLower(a.Type().Field(i).Name) + d
			}
		}
		return ""
	case a.Kind() == reflect.Slice && a.Len() != b.Len():
		return fmt.Sprintf(" has %d entries, and recomputed %d", a.Len(), b.Len())
	case a.Kind() == reflect.Slice:
		for i := range a.Len() {
			if d := difference(a.Index(i), b.Index(i), floating); d != "" {
				return fmt.Sprintf("[%d]%s", i, d)
			}
		}
		return ""
	case a.Equal(b) || floating && near(a.Interface(), b.Interface()):
		return ""
	}
	return fmt.Sprintf(" is %s, and recomputed %s", shown(a), shown(b))
}

var (
	// floatingKeys are figures of floating-point solvers within exact results.
	floatingKeys = map[string]bool{"nodal_welfare": true, "shadow_price": true}
	// effortKeys say how hard a solver worked, which is no part of the result.
	effortKeys = map[string]bool{"sweeps": true, "imbalance": true, "nodes": true, "gap": true, "relative_gap": true}
)

func shown(v reflect.Value) string {
	if !v.IsValid() {
		return "null"
	}
	return fmt.Sprintf("%.80s", fmt.Sprint(v))
}

func near(a, b any) bool {
	if number, ok := a.(json.Number); ok {
		a = schemas.Decimal(number).Float()
		b = schemas.Decimal(b.(json.Number)).Float()
	}
	x, ok := a.(float64)
	y, _ := b.(float64)
	return ok && (math.Abs(x-y) <= absoluteTolerance+relativeTolerance*math.Abs(x) || math.IsNaN(x) && math.IsNaN(y))
}
