package ingest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/gridclear/gridclear/internal/arena"
	"github.com/gridclear/gridclear/schemas"
)

// ParseSubmission reads a submission's JSON. It refuses unknown and repeated
// fields, since a misspelt one would change an order silently. The error is a
// [*schemas.RejectedError]; the submission then has its ID if that could be read.
func ParseSubmission(body []byte) (schemas.Submission, error) {
	return new(parser).parse(body)
}

// parse is [ParseSubmission]. Its next call overwrites the orders and their steps.
func (p *parser) parse(body []byte) (schemas.Submission, error) {
	clear(p.orders)
	clear(p.steps)
	*p = parser{d: jx.DecodeBytes(body), orders: p.orders[:0], steps: p.steps[:0]}
	var s schemas.Submission
	err := p.object("body", submissionFields, func(field string) error { return p.submissionField(&s, field) })
	if err != nil || !errors.Is(p.d.Skip(), io.EOF) {
		return schemas.Submission{}, notJSON(body)
	}
	if p.fault != nil {
		return schemas.Submission{ID: s.ID}, p.fault
	}
	s.Orders = p.orders
	return s, nil
}

func notJSON(body []byte) error {
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(body, new(struct{})), &syntax) {
		return reject("body", "is not JSON: %v, at byte %d", syntax, syntax.Offset)
	}
	return reject("body", "is not JSON")
}

var (
	submissionFields = []string{"orders", "submission", "cancel", "version"}
	periodFields     = []string{"period", "steps", "min_volume"}
	orderFields      = []string{
		"id", "period", "zone", "side", "steps", "kind", "node", "periods",
		"max_mw", "min_ratio", "parent", "group", "fixed_cost",
	}
)

// A parser reads on after a value of the wrong shape, to find the ids that the
// receipt should name. Its methods return an error only for broken JSON.
type parser struct {
	d     *jx.Decoder
	fault *schemas.RejectedError // the first

	orders []schemas.OrderSpec
	steps  []schemas.StepSpec // of all orders
	// Ids outlive the submission, and numbers do not.
	ids, numbers arena.Text
	names        arena.Names
}

func (p *parser) submissionField(s *schemas.Submission, field string) error {
	switch field {
	case "submission":
		return p.name(field, &s.ID)
	case "cancel":
		return p.array(field, func() error {
			s.Cancel = append(s.Cancel, "")
			return p.text(field, &s.Cancel[len(s.Cancel)-1])
		})
	case "version":
		version := schemas.Version
		err := p.integer(field, &version)
		if version != schemas.Version {
			p.fail(field, "%d is not known: this market reads version %d", version, schemas.Version)
		}
		return err
	}
	return p.array(field, func() error {
		if p.fault != nil {
			return p.d.Skip()
		}
		p.orders = append(p.orders, schemas.OrderSpec{})
		order := &p.orders[len(p.orders)-1]
		err := p.object("orders", orderFields, func(field string) error { return p.orderField(order, field) })
		if p.fault != nil {
			p.fault.Order = orderLabel(order.ID, len(p.orders)-1)
		}
		return err
	})
}

func (p *parser) orderField(o *schemas.OrderSpec, field string) error {
	switch field {
	case "id":
		return p.text(field, &o.ID)
	case "period":
		return p.integer(field, &o.Period)
	case "zone":
		return p.name(field, &o.Zone)
	case "side":
		return p.name(field, (*string)(&o.Side))
	case "steps":
		return p.stepList(&o.Steps)
	case "kind":
		return p.name(field, (*string)(&o.Kind))
	case "node":
		if p.d.Next() == jx.Number { // bus numbers come as numbers too
			number, err := p.d.Raw()
			o.Node = p.names.String(number)
			return err
		}
		return p.name(field, &o.Node)
	case "max_mw":
		return p.number(field, &o.MaxMW)
	case "min_ratio":
		return p.number(field, &o.MinRatio)
	case "parent":
		return p.text(field, &o.Parent)
	case "group":
		return p.name(field, &o.Group)
	case "fixed_cost":
		return p.number(field, &o.FixedCost)
	}
	return p.array(field, func() error {
		o.Periods = append(o.Periods, schemas.PeriodSpec{})
		period := &o.Periods[len(o.Periods)-1]
		return p.object("periods", periodFields, func(field string) error { return p.periodField(period, field) })
	})
}

func (p *parser) periodField(period *schemas.PeriodSpec, field string) error {
	switch field {
	case "period":
		return p.integer(field, &period.Period)
	case "steps":
		return p.stepList(&period.Steps)
	}
	return p.number(field, &period.MinVolume)
}

func (p *parser) stepList(steps *[]schemas.StepSpec) error {
	first := len(p.steps)
	err := p.array("steps", func() error {
		if p.d.Next() != jx.Array {
			return p.mismatch("steps", "a list of [price, MW]")
		}
		var step schemas.StepSpec
		parts := 0
		err := p.array("steps", func() error {
			switch parts++; parts {
			case 1:
				return p.number("price", &step.Price)
			case 2:
				return p.number("quantity", &step.Quantity)
			case 3:
				return p.number("price_to", &step.PriceTo)
			}
			return p.d.Skip()
		})
		if parts < 2 || parts > 3 {
			p.fail("steps", "must each be [price, MW], but one has %d parts", parts)
		}
		if p.fault == nil {
			p.steps = append(p.steps, step)
		}
		return err
	})
	*steps = slices.Clip(p.steps[first:])
	return err
}

// object calls read for each field whose value is not null.
func (p *parser) object(name string, fields []string, read func(field string) error) error {
	if p.d.Next() != jx.Object {
		return p.mismatch(name, "an object")
	}
	members, err := p.d.ObjIter()
	if err != nil {
		return err
	}
	var seen uint
	for members.Next() {
		i := slices.IndexFunc(fields, func(field string) bool { return field == string(members.Key()) })
		switch {
		case i < 0:
			p.fail(fmt.Sprintf("%.40s", members.Key()), "is not a field: the fields are %q", fields)
			err = p.d.Skip()
		case seen&(1<<i) != 0:
			p.fail(fields[i], "is given twice")
			err = p.d.Skip()
		case p.d.Next() == jx.Null:
			err = p.d.Null()
		default:
			seen |= 1 << i
			err = read(fields[i])
		}
		if err != nil {
			return err
		}
	}
	return members.Err()
}

func (p *parser) array(field string, read func() error) error {
	if p.d.Next() != jx.Array {
		return p.mismatch(field, "a list")
	}
	items, err := p.d.ArrIter()
	for err == nil && items.Next() {
		err = read()
	}
	if err != nil {
		return err
	}
	return items.Err()
}

func (p *parser) text(field string, to *string) error {
	return p.str(field, to, p.ids.String)
}

// name is text for values that repeat.
func (p *parser) name(field string, to *string) error {
	return p.str(field, to, p.names.String)
}

func (p *parser) str(field string, to *string, keep func([]byte) string) error {
	if p.d.Next() != jx.String {
		return p.mismatch(field, "a string")
	}
	text, err := p.d.StrBytes()
	*to = keep(text)
	return err
}

func (p *parser) number(field string, to *schemas.Decimal) error {
	switch p.d.Next() {
	case jx.Null:
		return p.d.Null()
	case jx.Number:
		raw, err := p.d.Raw()
		*to = schemas.Decimal(p.numbers.String(raw))
		return err
	default:
		return p.mismatch(field, "a number")
	}
}

func (p *parser) integer(field string, to *int) error {
	var number schemas.Decimal
	if err := p.number(field, &number); err != nil || number == "" {
		return err
	}
	n, err := strconv.Atoi(string(number))
	if err != nil {
		if n = int(int32(number.Float())); float64(n) != number.Float() {
			p.fail(field, "%.40s is not a whole number", number)
		}
	}
	*to = n
	return nil
}

func (p *parser) mismatch(field, want string) error {
	raw, err := p.d.Raw()
	p.fail(field, "must be %s, not %.40q", want, []byte(raw))
	return err
}

func (p *parser) fail(field, format string, args ...any) {
	if p.fault == nil {
		p.fault = reject(field, format, args...)
	}
}
