// Package jepx reads the spot market files of the Japan Electric Power Exchange.
//
// The exchange publishes cumulative curves: one for the whole system, and one for
// each group of areas into which the market split. Each becomes a zone with no
// links, named SYSTEM or by its areas, as HOKKAIDO+TOHOKU.
package jepx

import (
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/dialect"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/ingest/internal/table"
	"github.com/gridclear/gridclear/internal/files/input"
	"github.com/gridclear/gridclear/schemas"
)

// Reader reads spot_bid_curves_*.csv, spot_splitting_areas_*.csv and spot_summary_*.csv.
type Reader struct{}

// The kinds of file.
const (
	contentCurves  = "JEPX's curves"
	contentAreas   = "JEPX's groups of areas"
	contentSummary = "JEPX's official prices"
)

// systemZone has the curves of the whole market.
const systemZone = "SYSTEM"

// dayName matches the name of a file for one day. One with more numbers may hold more days.
var dayName = regexp.MustCompile(`^spot_[a-z_]+_(\d{4})(\d\d)(\d\d)\.[a-z]+$`)

// Recognise tells the three kinds of file.
func (Reader) Recognise(file input.File) exchange.Identity {
	var identity exchange.Identity
	switch {
	case is(file, "spot_splitting_areas", areaColumns):
		identity = exchange.Identity{Role: exchange.Input, Content: contentAreas}
	case is(file, "spot_bid_curves", curveColumns):
		identity = exchange.Identity{Role: exchange.Input, Content: contentCurves}
	case is(file, "spot_summary", summaryColumns):
		return exchange.Identity{Role: exchange.Prices, Content: contentSummary}
	default:
		return identity
	}
	if parts := dayName.FindStringSubmatch(file.Name); parts != nil {
		identity.Day, _ = schemas.ParseDay(strings.Join(parts[1:], "-")) // empty, if it is no date
	}
	return identity
}

// Rules returns the exchange's rules.
func (Reader) Rules([]exchange.File) (map[string]any, error) {
	return map[string]any{
		"id": "jepx", "timezone": "Asia/Tokyo", "price_unit": "JPY/kWh", "period": "30m",
		"price_floor": 0.01, "price_cap": 999.99, "price_rule": "lowest",
		"areas": areaNames(), "system_zone": systemZone,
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
	// hasCurves marks the days of which a curve has been read.
	hasCurves map[schemas.Day]bool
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
		return systemZone
	}
	return l.zones[l.at(key).zone]
}

// Curves and groups begin with these columns.
const (
	columnDay = iota
	columnSlot
	columnGroup
	keyColumnCount
)

var (
	dayColumn  = table.Column{Name: "電力受渡日", Aliases: []string{"受渡日", "年月日"}, Required: true}
	slotColumn = table.Column{Name: "商品コード", Aliases: []string{"時刻コード"}, Required: true}
)

func withKey(columns ...table.Column) []table.Column {
	return append([]table.Column{dayColumn, slotColumn, {Name: "分断エリア連番", Required: true}}, columns...)
}

func slotOf(t *table.Reader) (schemas.Day, int) {
	day := t.Day(columnDay)
	slot, hasSlot := t.Int(columnSlot)
	switch {
	case day == "" || !hasSlot:
		t.Fail("the date or the slot is missing")
	case slot < 1 || slot > slots:
		t.Fail("slot %d does not exist: slots run from 1 to %d", slot, slots)
	}
	return day, slot
}

func keyOf(t *table.Reader) curveKey {
	day, slot := slotOf(t)
	group, split := t.Int(columnGroup)
	switch {
	case !split:
		group = system
	case group < 0 || group >= system:
		t.Fail("group %d does not exist: groups run from 0 to %d", group, system-1)
	}
	return curveKey{day, slot, group}
}

// Read reads the groups of areas, and then the curves.
func (Reader) Read(files []exchange.File, options dialect.Options, sink exchange.Sink) error {
	list := &curveList{days: map[schemas.Day]*[slots][system + 1]curve{}, zones: []string{""}, hasCurves: map[schemas.Day]bool{}}
	var curves []input.File
	// named holds, for each file of groups, the days that it names.
	named := map[string]map[schemas.Day]bool{}
	for _, file := range files {
		if file.Content == contentCurves {
			curves = append(curves, file.File)
			continue
		}
		days := map[schemas.Day]bool{}
		named[file.Path] = days
		err := exchange.EachRow(file.File, areaColumns, options, sink, func(t *table.Reader) error {
			days[t.Day(columnDay)] = true
			return list.readAreas(t)
		})
		if err != nil {
			return err
		}
	}
	for _, file := range curves {
		if err := readCurves(file, options, list, sink); err != nil {
			if err := sink.Fault(err); err != nil {
				return err
			}
		}
	}
	list.warnOfMissingSystem(sink)
	for _, file := range files {
		if file.Content == contentAreas {
			list.account(file.Path, slices.Sorted(maps.Keys(named[file.Path])), sink)
		}
	}
	return nil
}

// An area has its name in the results, and in the exchange's files.
type area struct{ name, japanese string }

// areas lists them from north to south.
var areas = []area{
	{"HOKKAIDO", "北海道"}, {"TOHOKU", "東北"}, {"TOKYO", "東京"}, {"CHUBU", "中部"}, {"HOKURIKU", "北陸"},
	{"KANSAI", "関西"}, {"CHUGOKU", "中国"}, {"SHIKOKU", "四国"}, {"KYUSHU", "九州"},
}

func areaNames() (names []string) {
	for _, a := range areas {
		names = append(names, a.name)
	}
	return names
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
		at := slices.IndexFunc(areas, func(a area) bool { return a.japanese == strings.TrimSpace(name) })
		if at < 0 {
			t.Fail("%.40q is not one of the exchange's nine areas", name)
			return t.Err()
		}
		names[i] = areas[at].name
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
