package submission

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// maxFactor bounds a PTDF on both sides of zero. A share of an export lies within 1, and
	// a difference of two within 2. The rest is room for scaled rows, but not for percentages.
	maxFactor = 10
	// maxDomainZones bounds the zones that one domain names, since every row of a region
	// holds a factor for each of its zones.
	maxDomainZones = 1000
)

func validateDomain(day *schemas.TradingDay, domain []schemas.ConstraintSpec, standing bool) error {
	zones := map[string]bool{}
	return rowChecks[schemas.ConstraintSpec, constraintName]{
		topic: schemas.TopicDomain,
		keyOf: keyOfConstraint,
		check: func(row schemas.ConstraintSpec) *schemas.RejectedError {
			for zone := range row.PTDF {
				zones[zone] = true
			}
			if len(zones) > maxDomainZones {
				return Reject("domain", "names more than %d zones", maxDomainZones)
			}
			return checkConstraint(day, row, standing)
		},
		twice: Reject("name", "is given twice for the same region, day and period: give each row a name of its own"),
		describe: func(row schemas.ConstraintSpec, i int) string {
			return fmt.Sprintf("constraint %.60s", label(row.Name, i))
		},
	}.validate(domain)
}

func checkConstraint(day *schemas.TradingDay, row schemas.ConstraintSpec, standing bool) *schemas.RejectedError {
	if err := schemas.CheckName(row.Name); err != nil {
		return Reject("name", "%v", err)
	}
	fault := cmp.Or(checkOptionalName("region", row.Region), checkPeriod(day, row.Period, standing), checkSignedPower(day, "ram", row.RAM))
	if fault != nil {
		return fault
	}
	first := "" // of the faulty zones, in order of name
	for zone, factor := range row.PTDF {
		own := checkFactor(day, zone, factor)
		if own != nil && (fault == nil || zone < first) {
			fault = own
			first = zone
		}
	}
	return fault
}

func checkFactor(day *schemas.TradingDay, zone string, text schemas.Decimal) *schemas.RejectedError {
	if fault := checkZone(day, "zone", zone); fault != nil {
		return fault
	}
	factor := orZero(text)
	switch {
	case math.IsNaN(factor):
		return Reject("ptdf", "%.40q of zone %s is not a number", text, zone)
	case math.Abs(factor) > maxFactor:
		return Reject("ptdf", "%.40s of zone %s is beyond ±%d: give factors as fractions of 1", text, zone, maxFactor)
	}
	return nil
}

// A constraintName tells a row of a domain from the others of its period.
type constraintName struct{ region, name string }

func (c constraintName) compare(d constraintName) int {
	return cmp.Or(strings.Compare(c.region, d.region), strings.Compare(c.name, d.name))
}

func keyOfConstraint(row schemas.ConstraintSpec) rowKey[constraintName] {
	return rowKey[constraintName]{constraintName{row.Region, row.Name}, row.Period}
}

// ResolveDomain returns each period's regions. Of the rows with one region and name, the
// most specific wins: see [rowsInForce].
//
// The rows were valid when they came, but the rules may have changed since. So a zone
// that is gone is left out, and margins move to the nearest tick.
func ResolveDomain(day *schemas.TradingDay, standing, dated []schemas.ConstraintSpec) [][]schemas.Region {
	regions := make([][]schemas.Region, len(day.Periods))
	inForce := rowsInForce(day, standing, dated, keyOfConstraint)
	for i, rows := range inForce {
		if i > 0 && slices.Equal(rows, inForce[i-1]) {
			regions[i] = regions[i-1]
			continue
		}
		for len(rows) > 0 {
			count := 1
			for count < len(rows) && rows[count].Region == rows[0].Region {
				count++
			}
			regions[i] = append(regions[i], regionOf(day, rows[:count]))
			rows = rows[count:]
		}
	}
	return regions
}

// regionOf takes one region's rows for one period.
func regionOf(day *schemas.TradingDay, rows []*schemas.ConstraintSpec) schemas.Region {
	members := map[string]bool{}
	for _, row := range rows {
		for zone, factor := range row.PTDF {
			if factor != "" && day.HasZone(zone) {
				members[zone] = true
			}
		}
	}
	region := schemas.Region{Name: rows[0].Region, Zones: slices.Sorted(maps.Keys(members))}
	for _, row := range rows {
		constraint := schemas.Constraint{Name: row.Name, RAM: nearestPower(day, row.RAM), PTDF: make([]float64, len(region.Zones))}
		for i, zone := range region.Zones {
			if factor := orZero(row.PTDF[zone]); factor != 0 { // so that -0 has the bits of 0
				constraint.PTDF[i] = factor
			}
		}
		region.Constraints = append(region.Constraints, constraint)
	}
	return region
}
