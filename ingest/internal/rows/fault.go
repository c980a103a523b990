package rows

import (
	"cmp"
	"maps"
	"slices"
)

// A Fault is an error that belongs to a row.
type Fault struct {
	Place
	Err error
}

func (f *Fault) Error() string { return f.Place.String() + ": " + f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }

// ByOrder returns a day's rows by participant and then by order, with parents before their children.
func ByOrder(rows []Order) [][][]Order {
	byParticipant := map[string][]*Order{}
	for i := range rows {
		name := cmp.Or(rows[i].Participant, anonymous)
		byParticipant[name] = append(byParticipant[name], &rows[i])
	}
	var all [][][]Order
	for _, name := range slices.Sorted(maps.Keys(byParticipant)) {
		own := byParticipant[name]
		a := Assembler{groups: make([][]*Order, 0, len(own))}
		var orders [][]Order
		for _, group := range a.group(own) {
			order := make([]Order, len(group))
			for i, row := range group {
				order[i] = *row
			}
			orders = append(orders, order)
		}
		all = append(all, orders)
	}
	return all
}
