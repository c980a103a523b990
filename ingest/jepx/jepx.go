// Package jepx reads the spot market files of the Japan Electric Power Exchange.
//
// The exchange publishes cumulative curves: one for the whole system, and one for
// each group of areas into which the market split. Each becomes a zone with no
// links, named SYSTEM or by its areas, as HOKKAIDO+TOHOKU.
package jepx

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/gridclear/gridclear/ingest/rows"
	"github.com/gridclear/gridclear/internal/table"
	"github.com/gridclear/gridclear/schemas"
)

// Format is that of spot_bid_curves_*.csv and spot_splitting_areas_*.csv.
var Format = rows.Format{
	Claims: func(file rows.File) bool { return isCurves(file) || isAreas(file) },
	Rules: func([]rows.File) (map[string]any, error) {
		return map[string]any{
			"id": "jepx", "timezone": "Asia/Tokyo", "price_unit": "JPY/kWh", "period": "30m",
			"price_floor": 0.01, "price_cap": 999.99, "price_rule": "lowest",
		}, nil
	},
	Read: read,
}

func isCurves(file rows.File) bool {
	return strings.HasPrefix(file.Name, "spot_bid_curves") || bytes.Contains(file.Head, []byte("売入札量累積"))
}

func isAreas(file rows.File) bool {
	return strings.HasPrefix(file.Name, "spot_splitting_areas") || bytes.Contains(file.Head, []byte("エリアグループ"))
}

// A curveKey names one curve. The group is empty for the whole system.
type curveKey struct {
	day    schemas.Day
	period int
	group  string
}

// Both kinds of file begin with these columns.
const (
	columnDay = iota
	columnSlot
	columnGroup
	keyColumnCount
)

func withKey(columns ...table.Column) []table.Column {
	return append([]table.Column{
		{Name: "電力受渡日", Required: true}, {Name: "商品コード", Required: true}, {Name: "分断エリア連番", Required: true},
	}, columns...)
}

func keyOf(t *table.Reader) curveKey {
	key := curveKey{day: t.Day(columnDay)}
	var ok bool
	if key.period, ok = t.Int(columnSlot); !ok || key.day == "" {
		t.Fail("the date or the slot is missing")
	}
	if group, ok := t.Int(columnGroup); ok {
		key.group = fmt.Sprint(group)
	}
	return key
}

func read(files []rows.File, options rows.Options, sink rows.Sink) error {
	zones := map[curveKey]string{}
	for _, file := range files {
		if isAreas(file) {
			if err := readAreas(file, options, zones); err != nil {
				return err
			}
		}
	}
	seen := map[curveKey]bool{}
	for _, file := range files {
		if !isAreas(file) {
			if err := readCurves(file, options, zones, seen, sink); err != nil {
				return err
			}
		}
	}
	return nil
}

var areas = map[string]string{
	"北海道": "HOKKAIDO", "東北": "TOHOKU", "東京": "TOKYO", "中部": "CHUBU", "北陸": "HOKURIKU",
	"関西": "KANSAI", "中国": "CHUGOKU", "四国": "SHIKOKU", "九州": "KYUSHU",
}

func readAreas(file rows.File, options rows.Options, zones map[curveKey]string) error {
	const columnAreas = keyColumnCount
	return rows.Table(file, withKey(table.Column{Name: "エリアグループ", Required: true}), options, func(t *table.Reader) error {
		key := keyOf(t)
		if key.group == "" {
			return nil
		}
		names := strings.Split(t.Text(columnAreas), "・")
		for i, name := range names {
			if names[i] = areas[strings.TrimSpace(name)]; names[i] == "" {
				t.Fail("%.40q is not one of the exchange's nine areas", name)
			}
		}
		zones[key] = strings.Join(names, "+")
		return nil
	})
}
