package submission

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/arena"
	"github.com/gridclear/gridclear/internal/codec/jsonscan"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// A Parser reads on after a value of the wrong shape, to find the ids that the
// receipt should name.
type Parser struct {
	jsonscan.Scanner
	// NoReplace has it read as release 1.0.0 did, which knew no replacements.
	NoReplace bool

	fault *schemas.RejectedError // the first

	layouts struct{ submission, order, period jsonscan.Layout }

	orders []schemas.OrderSpec
	steps  []schemas.StepSpec // of all orders
	period schemas.PeriodSpec // the one being read
	// Texts outlive the submission, so they are copied out of its body.
	ids   arena.Text
	names arena.Names
}

// Parse reads a submission's JSON. Its next call overwrites the orders and their steps.
func (p *Parser) Parse(body []byte) (schemas.Submission, error) {
	clear(p.orders)
	clear(p.steps)
	*p = Parser{Scanner: jsonscan.New(string(body)), NoReplace: p.NoReplace, orders: p.orders[:0], steps: p.steps[:0]}
	p.layouts.submission.Keys = submissionFields
	if p.NoReplace {
		p.layouts.submission.Keys = submissionFields[:slices.Index(submissionFields, "replace")]
	}
	p.layouts.order.Keys = orderFields
	p.layouts.period.Keys = periodFields
	s := p.submission()
	switch {
	case !p.Done():
		return schemas.Submission{}, notJSON(body)
	case p.fault != nil:
		return schemas.Submission{ID: s.ID}, p.fault
	}
	return s, nil
}

func notJSON(body []byte) error {
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(body, new(struct{})), &syntax) {
		return Reject("body", "is not JSON: %v, at byte %d", syntax, syntax.Offset)
	}
	return Reject("body", "is not JSON in UTF-8, or is nested too deeply")
}

var (
	submissionFields = []string{"orders", "submission", "cancel", "version", "replace", "draft", "part", "parts"}
	orderFields      = withTerms(term.OfOrder, "id", "period", "zone", "side", "steps", "kind", "node", "periods")
	periodFields     = withTerms(term.OfPeriod, "period", "steps")
)

func withTerms(terms []*term.Term, fields ...string) []string {
	for _, t := range terms {
		fields = append(fields, t.Name)
	}
	return fields
}

func termNamed(terms []*term.Term, name string) *term.Term {
	return terms[slices.IndexFunc(terms, func(t *term.Term) bool { return t.Name == name })]
}

func (p *Parser) submission() (s schemas.Submission) {
	for fields := p.object("body", &p.layouts.submission); p.next(&fields); {
		switch field := fields.name; field {
		case "submission":
			s.ID = strings.Clone(p.text(field))
		case "version":
			if version := p.integer(field); version != schemas.Version {
				p.fail(field, "%d is not known: this market reads version %d", version, schemas.Version)
			}
		case "cancel":
			for i := 0; p.item(field, i); i++ {
				s.Cancel = append(s.Cancel, p.text(field))
			}
		case "replace":
			s.Replace = p.flag(field) == term.Yes
		case "draft":
			s.Draft = p.text(field)
		case "part":
			s.Part = p.integer(field)
		case "parts":
			s.Parts = p.integer(field)
		case "orders":
			for i := 0; p.item(field, i); i++ {
				p.order(i)
			}
		}
	}
	s.Orders = p.orders
	return s
}

func (p *Parser) order(index int) {
	if p.fault != nil {
		p.Skip()
		return
	}
	p.orders = slices.Grow(p.orders, 1)[:index+1] // which Parse has cleared
	o := &p.orders[index]
	for fields := p.object("orders", &p.layouts.order); p.next(&fields); {
		p.orderField(o, fields.name)
	}
	if p.fault != nil {
		p.fault.Order = label(o.ID, index)
	}
}

func (p *Parser) orderField(o *schemas.OrderSpec, field string) {
	switch field {
	case "id":
		o.ID = p.ids.Copy(p.text(field))
	case "period":
		o.Period = p.integer(field)
	case "zone":
		o.Zone = p.names.Copy(p.text(field))
	case "side":
		o.Side = schemas.Side(p.names.Copy(p.text(field)))
	case "steps":
		o.Steps = p.stepList()
	case "kind":
		o.Kind = schemas.Kind(p.names.Copy(p.text(field)))
	case "node":
		if p.Peek() == jsonscan.Number { // bus numbers come as numbers too
			o.Node = p.names.Copy(p.Number())
		} else {
			o.Node = p.names.Copy(p.text(field))
		}
	case "periods":
		for i := 0; p.item(field, i); i++ {
			p.readPeriod(&p.period)
			if p.fault == nil {
				o.Periods = append(o.Periods, p.period)
			}
		}
	default:
		t := termNamed(term.OfOrder, field)
		t.SetInOrder(o, p.term(t))
	}
}

func (p *Parser) readPeriod(period *schemas.PeriodSpec) {
	*period = schemas.PeriodSpec{}
	for fields := p.object("periods", &p.layouts.period); p.next(&fields); {
		switch field := fields.name; field {
		case "period":
			period.Period = p.integer(field)
		case "steps":
			period.Steps = p.stepList()
		default:
			t := termNamed(term.OfPeriod, field)
			t.SetInPeriod(period, p.term(t))
		}
	}
}

// term reads a term's value, and returns its text.
func (p *Parser) term(t *term.Term) string {
	switch {
	case t.Type.IsNumber():
		return string(p.number(t.Name))
	case t.Type == term.Flag:
		return p.flag(t.Name)
	}
	return p.names.Copy(p.text(t.Name))
}

func (p *Parser) stepList() []schemas.StepSpec {
	first := len(p.steps)
	for i := 0; p.item("steps", i); i++ {
		if p.Peek() != jsonscan.Array {
			p.mismatch("steps", "a list of [price, MW]")
			continue
		}
		p.steps = slices.Grow(p.steps, 1)[:len(p.steps)+1] // which Parse has cleared
		step := &p.steps[len(p.steps)-1]
		count := 0
		for ; p.Item(count); count++ {
			switch count {
			case 0:
				step.Price = p.number("price")
			case 1:
				step.Quantity = p.number("quantity")
			case 2:
				step.PriceTo = p.number("price_to")
			default:
				p.Skip()
			}
		}
		if count < 2 || count > 3 {
			p.fail("steps", "must each be [price, MW], but one has %d parts", count)
		}
		if p.fault != nil { // the rest is only read, and takes no memory
			*step = schemas.StepSpec{}
			p.steps = p.steps[:len(p.steps)-1]
		}
	}
	return slices.Clip(p.steps[first:])
}
