package submission

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/arena"
	"github.com/gridclear/gridclear/internal/codec/jsonscan"
	"github.com/gridclear/gridclear/schemas"
)

// A Parser reads on after a value of the wrong shape, to find the ids that the
// receipt should name.
type Parser struct {
	jsonscan.Scanner
	fault *schemas.RejectedError // the first

	layouts struct{ submission, order, period jsonscan.Layout }

	orders []schemas.OrderSpec
	steps  []schemas.StepSpec // of all orders
	// Texts outlive the submission, so they are copied out of its body.
	ids   arena.Text
	names arena.Names
}

// Parse reads a submission's JSON. Its next call overwrites the orders and their steps.
func (p *Parser) Parse(body []byte) (schemas.Submission, error) {
	clear(p.orders)
	clear(p.steps)
	*p = Parser{Scanner: jsonscan.New(string(body)), orders: p.orders[:0], steps: p.steps[:0]}
	p.layouts.submission.Keys, p.layouts.order.Keys, p.layouts.period.Keys = submissionFields, orderFields, periodFields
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
	submissionFields = []string{"orders", "submission", "cancel", "version"}
	periodFields     = []string{"period", "steps", "min_volume"}
	orderFields      = []string{
		"id", "period", "zone", "side", "steps", "kind", "node", "periods",
		"max_mw", "min_ratio", "parent", "group", "fixed_cost",
	}
)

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
		p.fault.Order = orderLabel(o.ID, index)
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
	case "max_mw":
		o.MaxMW = p.number(field)
	case "min_ratio":
		o.MinRatio = p.number(field)
	case "parent":
		o.Parent = p.ids.Copy(p.text(field))
	case "group":
		o.Group = p.names.Copy(p.text(field))
	case "fixed_cost":
		o.FixedCost = p.number(field)
	case "periods":
		for i := 0; p.item(field, i); i++ {
			if period := p.period(); p.fault == nil {
				o.Periods = append(o.Periods, period)
			}
		}
	}
}

func (p *Parser) period() (period schemas.PeriodSpec) {
	for fields := p.object("periods", &p.layouts.period); p.next(&fields); {
		switch field := fields.name; field {
		case "period":
			period.Period = p.integer(field)
		case "steps":
			period.Steps = p.stepList()
		case "min_volume":
			period.MinVolume = p.number(field)
		}
	}
	return period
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
			*step, p.steps = schemas.StepSpec{}, p.steps[:len(p.steps)-1]
		}
	}
	return slices.Clip(p.steps[first:])
}

// A cursor is a place among the fields of an object.
type cursor struct {
	layout *jsonscan.Layout // nil if the value is no object
	count  int
	seen   uint // a bit for each of the layout's keys
	name   string
}

func (p *Parser) object(field string, layout *jsonscan.Layout) cursor {
	if p.Peek() != jsonscan.Object {
		p.mismatch(field, "an object")
		return cursor{}
	}
	return cursor{layout: layout}
}

// next moves to the next field whose value is not null. The caller reads the value.
func (p *Parser) next(c *cursor) bool {
	for c.layout != nil {
		m := p.Member(c.layout, c.count)
		c.count++
		switch {
		case m == nil:
			return false
		case m.Index < 0:
			p.fail(fmt.Sprintf("%.40s", m.Key), "is not a field: the fields are %q", c.layout.Keys)
		case c.seen&(1<<m.Index) != 0:
			p.fail(c.layout.Keys[m.Index], "is given twice")
		case p.Peek() != jsonscan.Null:
			c.seen = c.seen | 1<<m.Index
			c.name = c.layout.Keys[m.Index]
			return true
		}
		p.Skip()
	}
	return false
}

// item moves to item i of a field's list.
func (p *Parser) item(field string, i int) bool {
	if i == 0 && p.Peek() != jsonscan.Array {
		p.mismatch(field, "a list")
		return false
	}
	return p.Item(i)
}

func (p *Parser) text(field string) string {
	if p.Peek() != jsonscan.String {
		p.mismatch(field, "a string")
		return ""
	}
	return p.String()
}

func (p *Parser) number(field string) schemas.Decimal {
	if kind := p.Peek(); kind != jsonscan.Number && kind != jsonscan.Null {
		p.mismatch(field, "a number")
		return ""
	}
	return schemas.Decimal(p.Number())
}

func (p *Parser) integer(field string) int {
	number := p.number(field)
	n, err := strconv.Atoi(string(number))
	if err != nil {
		n = int(int32(number.Float()))
		if float64(n) != number.Float() {
			p.fail(field, "%.40s is not a whole number", number)
		}
	}
	return n
}

func (p *Parser) mismatch(field, want string) {
	if value := p.Skip(); p.fault == nil {
		p.fail(field, "must be %s, not %.40q", want, value)
	}
}

func (p *Parser) fail(field, format string, args ...any) {
	if p.fault == nil {
		p.fault = Reject(field, format, args...)
	}
}
