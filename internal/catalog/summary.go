package catalog

import (
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// summaries declares the results that stand for a whole day or scenario.
var summaries = []Result{
	{
		Topic:  schemas.TopicDay,
		Scope:  PerDay,
		Body:   jsonBody[schemas.Summary](),
		Fields: finalIn("Summary"),
		Live:   true,
		Tables: []Table{newTable("days", dayColumns, dayRows).evenIfEmpty()},
	},
	{
		Topic: schemas.TopicGate,
		Scope: PerDay,
		Body:  jsonBody[schemas.Gate](),
		Live:  true,
	},
	{
		Topic: schemas.TopicEquilibrium,
		Scope: PerScenario,
		Body:  jsonBody[schemas.Equilibrium](),
	},
}

var dayColumns = []tabular.Column[schemas.Summary]{
	tabular.Date("day", func(s *schemas.Summary) schemas.Day { return s.Day }),
	tabular.Number("welfare", func(s *schemas.Summary) schemas.Decimal { return s.Welfare }),
	tabular.Number("volume", func(s *schemas.Summary) schemas.Decimal { return s.Volume }),
	tabular.Number("peak_price", func(s *schemas.Summary) schemas.Decimal { return s.PeakPrice }),
	tabular.Number("nodal_welfare", func(s *schemas.Summary) schemas.Decimal { return s.NodalWelfare }).OnlyIf(hasNetwork),
	tabular.Number("gap", gapOf).OnlyIf(func(s *schemas.Summary) bool { return s.Search != nil }),
	tabular.Integer("revision", func(s *schemas.Summary) int { return s.Revision }).OnlyIf(isRevised),
}

func gapOf(s *schemas.Summary) schemas.Decimal {
	if s.Search == nil {
		return ""
	}
	return s.Search.Gap
}

func isRevised(s *schemas.Summary) bool { return s.Revision > 0 }

func hasNetwork(s *schemas.Summary) bool {
	return s.NodalWelfare != "" || len(s.FailedNodalPeriods) > 0
}

func dayRows(day dayBodies, write func(*schemas.Summary)) {
	for _, summary := range final[schemas.Summary](day) {
		write(summary)
	}
}
