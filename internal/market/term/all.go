package term

import "github.com/gridclear/gridclear/schemas"

// The places of the terms in [All]. A new one goes last, as its Arrow column must.
const (
	MaxMW = iota
	MinRatio
	Parent
	Group
	FixedCost
	MinVolume

	// Count is the number of terms.
	Count
)

// Original is the number of terms that data format 1 began with. Digests and made ids
// hold these in fixed places, and a later term only where it is given, so that a new
// term changes neither for the orders that lack it.
const Original = MinVolume + 1

// Short names for the declarations.
type (
	orderSpec  = schemas.OrderSpec
	periodSpec = schemas.PeriodSpec
	terms      = schemas.Terms
	kinds      = []schemas.Kind
)

// All declares the terms.
var All = [Count]Term{
	MaxMW: {
		Name:    "max_mw",
		Meaning: "The most MW that a hydro order sells in one period",
		Type:    Power,
		Kinds:   kinds{schemas.KindHydro},
		Default: func(o *schemas.Order) int64 { return int64(o.Steps[0].Quantity) },
		inOrder: func(s *orderSpec) any { return &s.MaxMW },
		Slot:    number("max_power", func(t *terms) *schemas.Power { return &t.MaxPower }),
	},
	MinRatio: {
		Name:    "min_ratio",
		Aliases: []string{"minimum ratio", "min acceptance ratio", "minimum acceptance ratio"},
		Meaning: "The least share at which a block may be accepted",
		Type:    Share,
		Bounds:  Bounds{Most: 1},
		Kinds:   kinds{schemas.KindBlock},
		Default: whole,
		inOrder: func(s *orderSpec) any { return &s.MinRatio },
		Slot:    number("min_ratio", func(t *terms) *schemas.Ratio { return &t.MinRatio }),
	},
	Parent: {
		Name:    "parent",
		Aliases: []string{"parent id"},
		Meaning: "The id of the block that this one needs",
		Type:    Name,
		Kinds:   kinds{schemas.KindBlock},
		inOrder: func(s *orderSpec) any { return &s.Parent },
		Slot:    text("parent", func(t *terms) *string { return &t.Parent }),
	},
	Group: {
		Name:    "group",
		Aliases: []string{"exclusive group"},
		Meaning: "A block's exclusive group",
		Type:    Name,
		Kinds:   kinds{schemas.KindBlock},
		inOrder: func(s *orderSpec) any { return &s.Group },
		Slot:    text("group", func(t *terms) *string { return &t.Group }),
	},
	FixedCost: {
		Name:       "fixed_cost",
		Meaning:    "Money that a complex order must earn",
		Type:       Money,
		Kinds:      kinds{schemas.KindComplex},
		ZeroIsNone: true,
		inOrder:    func(s *orderSpec) any { return &s.FixedCost },
		Slot:       number("fixed_cost", func(t *terms) *int64 { return &t.FixedCost }),
	},
	MinVolume: {
		Name:       "min_volume",
		Aliases:    []string{"minimum volume"},
		Meaning:    "MW that a running complex order must trade",
		Type:       Power,
		Kinds:      kinds{schemas.KindComplex},
		ZeroIsNone: true,
		inPeriod:   func(s *periodSpec) any { return &s.MinVolume },
		Slot:       byPeriod("min_volume", func(t *terms) *[]schemas.Power { return &t.MinVolume }),
	},
}

func whole(*schemas.Order) int64 { return int64(schemas.Whole) }
