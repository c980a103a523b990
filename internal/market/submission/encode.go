package submission

import (
	"github.com/gridclear/gridclear/internal/codec/jsonout"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// AppendOrder appends an order's JSON, faster than encoding/json. Its numbers must be valid.
func AppendOrder(b []byte, o *schemas.OrderSpec) []byte {
	b = jsonout.Text(b, `{"id":`, o.ID)
	b = optionalText(b, `,"kind":`, string(o.Kind))
	b = optionalText(b, `,"zone":`, o.Zone)
	b = optionalText(b, `,"node":`, o.Node)
	b = optionalText(b, `,"side":`, string(o.Side))
	if term.MayBeIn(o) {
		b = appendOrderTerms(b, o)
	}
	if o.Period != 0 {
		b = jsonout.Int(b, `,"period":`, o.Period)
	}
	b = appendSteps(b, o.Steps)
	lead := `,"periods":[{"period":`
	for i := range o.Periods {
		period := &o.Periods[i]
		b = appendSteps(jsonout.Int(b, lead, period.Period), period.Steps)
		for _, t := range term.OfPeriod {
			if text := t.InPeriod(period); text != "" {
				b = appendTerm(b, t, text)
			}
		}
		lead = `},{"period":`
	}
	if len(o.Periods) > 0 {
		b = append(b, "}]"...)
	}
	return append(b, '}')
}

func appendOrderTerms(b []byte, o *schemas.OrderSpec) []byte {
	for _, t := range term.OfOrder {
		if text := t.InOrder(o); text != "" {
			b = appendTerm(b, t, text)
		}
	}
	return b
}

func appendTerm(b []byte, t *term.Term, text string) []byte {
	b = jsonout.Text(b, ",", t.Name)
	if t.Type.IsNumber() || t.Type == term.Flag {
		return append(append(b, ':'), text...)
	}
	return jsonout.Text(b, ":", text)
}

func appendSteps(b []byte, steps []schemas.StepSpec) []byte {
	if len(steps) == 0 {
		return b
	}
	lead := `,"steps":[[`
	for _, step := range steps {
		b = jsonout.Decimal(jsonout.Decimal(b, lead, step.Price), ",", step.Quantity)
		if step.PriceTo != "" {
			b = jsonout.Decimal(b, ",", step.PriceTo)
		}
		lead = "],["
	}
	return append(b, "]]"...)
}

func optionalText(b []byte, lead, text string) []byte {
	if text == "" {
		return b
	}
	return jsonout.Text(b, lead, text)
}
