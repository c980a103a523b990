package submission

import (
	"fmt"
	"strconv"

	"github.com/gridclear/gridclear/internal/codec/jsonscan"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// A cursor is a place among the fields of an object.
type cursor struct {
	layout *jsonscan.Layout // nil if the value is no object
	count  int
	seen   uint64 // a bit for each of the layout's keys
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
			c.seen |= 1 << m.Index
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

// flag returns [term.Yes] for true, and nothing for false.
func (p *Parser) flag(field string) string {
	switch value := p.Skip(); value {
	case "true":
		return term.Yes
	case "false":
	default:
		p.fail(field, "must be true or false, not %.40q", value)
	}
	return ""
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
	value := p.Skip()
	if p.fault == nil {
		p.fail(field, "must be %s, not %.40q", want, value)
	}
}

func (p *Parser) fail(field, format string, args ...any) {
	if p.fault == nil {
		p.fault = Reject(field, format, args...)
	}
}
