package scenario

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/schemas"
)

// An entry is a table of the file: the top level, or an item of one of its lists.
// After the reader's first fault, accessors still return values that are safe to use.
type entry struct {
	*reader
	values map[string]any
	// path is the entry's place, as "unit.3." or empty, and title what errors call it.
	path, title string
}

func (e entry) fail(key, format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf("%s: %s%s %s", e.place(e.path, key), e.title, key, fmt.Sprintf(format, args...))
	}
}

func (e entry) has(key string) bool { return e.values[key] != nil }

// allow refuses any other key than these.
func (e entry) allow(keys []string) {
	for _, key := range slices.Sorted(maps.Keys(e.values)) {
		if !slices.Contains(keys, key) && e.err == nil {
			e.err = fmt.Errorf("%s: %sunknown key %.40q: the keys are %s", e.place(e.path, key), e.title, key, strings.Join(keys, ", "))
		}
	}
}

func (e entry) require(keys ...string) {
	for _, key := range keys {
		if !e.has(key) {
			e.fail(key, "is missing")
		}
	}
}

// typed returns a key's value, or the fallback if it is absent.
func typed[T any](e entry, key string, fallback T, kind string) T {
	value, ok := e.values[key].(T)
	if ok {
		return value
	}
	if e.has(key) {
		e.fail(key, "is %s, and must be %s", show(e.values[key]), kind)
	}
	return fallback
}

func show(value any) string {
	switch value := value.(type) {
	case string:
		return fmt.Sprintf("%.40q", value)
	case []any:
		return "a list"
	case map[string]any:
		return "a table"
	default:
		return fmt.Sprint(value)
	}
}

func (e entry) flag(key string) bool { return typed(e, key, false, "true or false") }

// whole returns a whole number from 1 to most, which is 1 if absent.
func (e entry) whole(key string, most int64) int {
	n := typed(e, key, int64(1), "a whole number")
	if n < 1 || n > most {
		e.fail(key, "is %d, and must be from 1 to %d", n, most)
		return 1
	}
	return int(n)
}

// name returns a name. A whole number stands for its digits. Accents are composed, as
// they are in tables.
func (e entry) name(key, fallback string) string {
	if n, ok := e.values[key].(int64); ok {
		return strconv.FormatInt(n, 10)
	}
	name := norm.NFC.String(typed(e, key, fallback, "text in quotes"))
	if err := schemas.CheckName(name); err != nil && e.has(key) {
		e.fail(key, "%v", err)
	}
	return name
}

// number returns a key's value in the period being read. The file has one number
// for all periods, or a list with one for each.
func (e entry) number(key string, fallback float64) float64 {
	value := e.values[key]
	if value == nil {
		return fallback
	}
	if list, ok := value.([]any); ok {
		if len(list) != e.periods {
			e.fail(key, "lists %d numbers, but periods is %d", len(list), e.periods)
			return fallback
		}
		value = list[e.period]
	}
	number, ok := asNumber(value)
	if !ok {
		e.fail(key, "is %s, and must be a number", show(value))
	}
	return number
}

func asNumber(value any) (float64, bool) {
	if n, ok := value.(int64); ok {
		return float64(n), true
	}
	number, ok := value.(float64)
	return number, ok && !math.IsNaN(number)
}

// positive returns a number that must be there, and above zero.
func (e entry) positive(key string) float64 {
	e.require(key)
	value := e.number(key, 1)
	if value <= 0 || math.IsInf(value, 0) {
		e.fail(key, "is %v%s, and must be a positive number", value, e.when())
	}
	return value
}

// list returns the entries of a list of tables, which may have the given keys.
func (e entry) list(key string, keys []string) (entries []entry) {
	for i, item := range typed(e, key, []any{}, "a list of tables, as [["+key+"]] or "+key+" = [{ … }]") {
		values, ok := item.(map[string]any)
		if !ok {
			e.fail(key, "has %s where a table belongs", show(item))
		}
		next := entry{reader: e.reader, values: values, path: fmt.Sprintf("%s.%d.", key, i), title: key + ": "}
		if id := next.name("id", ""); id != "" {
			next.title = key + " " + id + ": "
		}
		next.allow(keys)
		entries = append(entries, next)
	}
	return entries
}
