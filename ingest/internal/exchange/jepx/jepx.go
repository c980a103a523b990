// Package jepx reads the spot market files of the Japan Electric Power Exchange.
//
// The exchange publishes cumulative curves: one for the whole system, and one for
// each group of areas into which the market split. Each becomes a zone with no
// links, named SYSTEM or by its areas, as HOKKAIDO+TOHOKU.
package jepx

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// Reader reads spot_bid_curves_*.csv and spot_splitting_areas_*.csv.
type Reader struct{}

// The kinds of file.
const (
	contentCurves = "JEPX's curves"
	contentAreas  = "JEPX's groups of areas"
)

// Recognise tells the two kinds of file.
func (Reader) Recognise(file input.File) exchange.Identity {
	switch {
	case is(file, "spot_splitting_areas", areaColumns):
		return exchange.Identity{Role: exchange.Input, Content: contentAreas}
	case is(file, "spot_bid_curves", curveColumns):
		return exchange.Identity{Role: exchange.Input, Content: contentCurves}
	}
	return exchange.Identity{}
}

// Rules returns the exchange's rules.
func (Reader) Rules([]exchange.File) (map[string]any, error) {
	return map[string]any{
		"id": "jepx", "timezone": "Asia/Tokyo", "price_unit": "JPY/kWh", "period": "30m",
		"price_floor": 0.01, "price_cap": 999.99, "price_rule": "lowest",
	}, nil
}

// is goes by a file's name, or else by its header, which only these files have.
func is(file input.File, prefix string, columns []table.Column) bool {
	isTable := file.Named || slices.Contains([]string{".csv", ".tsv", ".txt", ".xlsx"}, filepath.Ext(file.Name))
	return isTable && (strings.HasPrefix(file.Name, prefix) || table.Lacks(file, columns) == 0)
}

const (
	slots = 48
	// A market of nine areas splits into at most nine groups, numbered from 0 or 1.
	// The whole system takes the place after theirs.
	system = 10
)

// A curveKey names one curve.
type curveKey struct {
	day           schemas.Day
	period, group int
}

// A curveList holds what is known of each curve, in about a kilobyte a day.
type curveList struct {
	days map[schemas.Day]*[slots][system + 1]curve
	// zones holds each name once. The first is for none.
	zones []string
}

type curve struct {
	zone uint16
	read bool
}

func (l *curveList) at(key curveKey) *curve {
	if l.days[key.day] == nil {
		l.days[key.day] = new([slots][system + 1]curve)
	}
	return &l.days[key.day][key.period-1][key.group]
}

// zone returns a curve's zone, or empty if no file has named its areas.
func (l *curveList) zone(key curveKey) string {
	if key.group == system {
		return "SYSTEM"
	}
	return l.zones[l.at(key).zone]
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
		{Name: "電力受渡日", Aliases: []string{"受渡日"}, Required: true},
		{Name: "商品コード", Aliases: []string{"時刻コード"}, Required: true},
		{Name: "分断エリア連番", Required: true},
	}, columns...)
}

func keyOf(t *table.Reader) curveKey {
	day := t.Day(columnDay)
	slot, hasSlot := t.Int(columnSlot)
	group, split := t.Int(columnGroup)
	switch {
	case day == "" || !hasSlot:
		t.Fail("the date or the slot is missing")
	case slot < 1 || slot > slots:
		t.Fail("slot %d does not exist: slots run from 1 to %d", slot, slots)
	case !split:
		group = system
	case group < 0 || group >= system:
		t.Fail("group %d does not exist: groups run from 0 to %d", group, system-1)
	}
	return curveKey{day, slot, group}
}

// Read reads the groups of areas, and then the curves.
func (Reader) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	list := &curveList{days: map[schemas.Day]*[slots][system + 1]curve{}, zones: []string{""}}
	var curves []input.File
	for _, file := range files {
		if file.Content == contentCurves {
			curves = append(curves, file.File)
			continue
		}
		if err := table.Each(file.File, areaColumns, options, list.readAreas); err != nil {
			return err
		}
		sink.Took(file.Path, "the areas of each group")
	}
	for _, file := range curves {
		if err := readCurves(file, options, list, sink); err != nil {
			return err
		}
	}
	return nil
}

var areas = map[string]string{
	"北海道": "HOKKAIDO", "東北": "TOHOKU", "東京": "TOKYO", "中部": "CHUBU", "北陸": "HOKURIKU",
	"関西": "KANSAI", "中国": "CHUGOKU", "四国": "SHIKOKU", "九州": "KYUSHU",
}

const columnAreas = keyColumnCount

var areaColumns = withKey(table.Column{Name: "エリアグループ", Required: true})

// maxZones is far above the 511 sets of areas, since a set may come in any order.
const maxZones = 1 << 12

// readAreas reads a row that names the areas of a group.
func (l *curveList) readAreas(t *table.Reader) error {
	key := keyOf(t)
	if t.Err() != nil || key.group == system {
		return t.Err()
	}
	names := strings.Split(strings.ReplaceAll(t.Text(columnAreas), "･", "・"), "・")
	for i, name := range names {
		names[i] = areas[strings.TrimSpace(name)]
		if names[i] == "" {
			t.Fail("%.40q is not one of the exchange's nine areas", name)
		}
	}
	zone := strings.Join(names, "+")
	if !slices.Contains(l.zones, zone) {
		l.zones = append(l.zones, zone)
	}
	if known := l.zone(key); known != "" && known != zone {
		t.Fail("group %d in slot %d of %s is %s here, and was %s before", key.group, key.period, key.day, zone, known)
	} else if len(l.zones) > maxZones {
		t.Fail("the files name more groups of areas than the limit of %d", maxZones)
	}
	l.at(key).zone = uint16(slices.Index(l.zones, zone))
	return t.Err()
}
