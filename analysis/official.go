package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

// A Spot is what has a price: a zone or a node, in one period.
type Spot struct {
	Day    schemas.Day
	Period int
	// Either Zone or Node is set.
	Zone, Node string
}

// String names the spot, as "2025-04-01 period 18 in NORTH".
func (s Spot) String() string {
	if s.Node != "" {
		return fmt.Sprintf("%s period %d at node %s", s.Day, s.Period, s.Node)
	}
	return fmt.Sprintf("%s period %d in %s", s.Day, s.Period, s.Zone)
}

// officialPrices are those of some files, for the days that are cleared.
type officialPrices struct {
	path string
	// byDay holds each day's prices in the file's order.
	byDay map[schemas.Day][]officialPrice
	// zonal and nodal say which kinds of price there are.
	zonal, nodal bool
	// otherDays counts the prices of days that are not cleared.
	otherDays int
}

type officialPrice struct {
	Spot
	price float64
	path  string
	line  int
}

// readOfficial reads the prices of some days, which are in order.
func readOfficial(files *folder.PriceFiles, days []schemas.Day) (*officialPrices, error) {
	o := &officialPrices{path: files.String(), byDay: map[schemas.Day][]officialPrice{}}
	err := files.Read(func(path string, p folder.Price) error {
		_, cleared := slices.BinarySearch(days, p.Day)
		switch {
		case p.Price == "":
		case cleared:
			o.add(path, p)
		default:
			o.otherDays++
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(o.byDay) == 0 {
		return nil, fmt.Errorf("%s has no price for a day that is replayed", files)
	}
	for _, day := range days {
		if err := o.checkRepeats(day); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// add copies the names, which would keep the reader's buffer alive.
func (o *officialPrices) add(path string, p folder.Price) {
	spot := Spot{Day: p.Day, Period: p.Period, Zone: strings.Clone(p.Zone), Node: strings.Clone(p.Node)}
	o.byDay[p.Day] = append(o.byDay[p.Day], officialPrice{Spot: spot, price: p.Price.Float(), path: path, line: p.Line})
	if p.Node != "" {
		o.nodal = true
	} else {
		o.zonal = true
	}
}

func (o *officialPrices) checkRepeats(day schemas.Day) error {
	first := map[Spot]officialPrice{}
	for _, p := range o.byDay[day] {
		other, isRepeat := first[p.Spot]
		switch {
		case !isRepeat:
			first[p.Spot] = p
		case other.path == p.path:
			return fmt.Errorf("%s line %d: %s has a price on line %d already", p.path, p.line, p.Spot, other.line)
		default:
			return fmt.Errorf("%s line %d: %s has a price in %s line %d already", p.path, p.line, p.Spot, other.path, other.line)
		}
	}
	return nil
}
