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
	VariableCost
	RampUp
	RampDown
	ScheduledStop
	ChargeMW
	Efficiency
	StartMWh
	EndMWh
	Duration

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
		Name:     "max_mw",
		Meaning:  "The most MW that a hydro order or a store sells in one period",
		Type:     Power,
		Kinds:    kinds{schemas.KindHydro, schemas.KindStorage},
		NeededBy: kinds{schemas.KindStorage},
		Default:  func(o *schemas.Order) int64 { return int64(o.Steps[0].Quantity) },
		inOrder:  func(s *orderSpec) any { return &s.MaxMW },
		Slot:     number("max_power", func(t *terms) *schemas.Power { return &t.MaxPower }),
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
	VariableCost: {
		Name:    "variable_cost",
		Meaning: "In the price unit: what a complex order's income must cover for all that it sells, beyond fixed_cost",
		Type:    Price,
		Bounds:  Bounds{Signed: true},
		Kinds:   kinds{schemas.KindComplex},
		inOrder: func(s *orderSpec) any { return &s.VariableCost },
		Slot:    optional("variable_cost", func(t *terms) *schemas.Optional[schemas.Price] { return &t.VariableCost }),
	},
	RampUp: {
		Name:    "ramp_up",
		Meaning: "The most by which a complex order's MW rise from one period to the next",
		Type:    Power,
		Kinds:   kinds{schemas.KindComplex},
		inOrder: func(s *orderSpec) any { return &s.RampUp },
		Slot:    optional("ramp_up", func(t *terms) *schemas.Optional[schemas.Power] { return &t.RampUp }),
	},
	RampDown: {
		Name:    "ramp_down",
		Meaning: "The most by which a complex order's MW fall from one period to the next",
		Type:    Power,
		Kinds:   kinds{schemas.KindComplex},
		inOrder: func(s *orderSpec) any { return &s.RampDown },
		Slot:    optional("ramp_down", func(t *terms) *schemas.Optional[schemas.Power] { return &t.RampDown }),
	},
	ScheduledStop: {
		Name:     "scheduled_stop",
		Meaning:  "These steps of a complex order clear even if it is rejected. The period may be listed again for its other steps",
		Type:     Flag,
		Kinds:    kinds{schemas.KindComplex},
		inPeriod: func(s *periodSpec) any { return &s.ScheduledStop },
		Slot:     flagByStep("scheduled_stop", func(s *schemas.Step) *bool { return &s.ScheduledStop }),
	},
	ChargeMW: {
		Name:    "charge_mw",
		Aliases: []string{"max charge mw"},
		Meaning: "The most MW that a store buys in one period; by default max_mw",
		Type:    Power,
		Kinds:   kinds{schemas.KindStorage},
		Default: func(o *schemas.Order) int64 { return int64(o.Terms.MaxPower) },
		inOrder: func(s *orderSpec) any { return &s.ChargeMW },
		Slot:    number("charge_power", func(t *terms) *schemas.Power { return &t.ChargePower }),
	},
	Efficiency: {
		Name:    "efficiency",
		Aliases: []string{"round trip efficiency"},
		Meaning: "The share of what a store buys that it stores; by default 1",
		Type:    Share,
		Bounds:  Bounds{Positive: true, Most: 1},
		Kinds:   kinds{schemas.KindStorage},
		Default: whole,
		inOrder: func(s *orderSpec) any { return &s.Efficiency },
		Slot:    number("efficiency", func(t *terms) *schemas.Ratio { return &t.Efficiency }),
	},
	StartMWh: {
		Name:    "start_mwh",
		Aliases: []string{"start level"},
		Meaning: "A store's level before period 1; by default 0",
		Type:    Energy,
		Kinds:   kinds{schemas.KindStorage},
		inOrder: func(s *orderSpec) any { return &s.StartMWh },
		Slot:    number("start_level", func(t *terms) *schemas.Power { return &t.StartLevel }),
	},
	EndMWh: {
		Name:    "end_mwh",
		Aliases: []string{"end level"},
		Meaning: "A store's least level after the last period; by default start_mwh",
		Type:    Energy,
		Kinds:   kinds{schemas.KindStorage},
		Default: func(o *schemas.Order) int64 { return int64(o.Terms.StartLevel) },
		inOrder: func(s *orderSpec) any { return &s.EndMWh },
		Slot:    number("end_level", func(t *terms) *schemas.Power { return &t.EndLevel }),
	},
	Duration: {
		Name:       "duration",
		Meaning:    "How long each step of a step order lasts, as 60m; by default one period",
		Type:       Time,
		Kinds:      kinds{schemas.KindStep},
		InEveryRow: true,
		inOrder:    func(s *orderSpec) any { return &s.Duration },
		Slot:       number("span", func(t *terms) *int { return &t.Span }),
	},
}

func whole(*schemas.Order) int64 { return int64(schemas.Whole) }
