package rows

import (
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/arena"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// occurrences counts the rows with each content, to make ids for rows without one.
type occurrences struct {
	counts map[uint64]uint32
	texts  arena.Text
}

func (o *occurrences) reset() {
	clear(o.counts)
	if o.counts == nil {
		o.counts = map[uint64]uint32{}
	}
}

// next returns an id made of a hash of the row's content and its occurrence number.
// Rows that differ but share a hash are counted together, so their ids differ too.
// Ids break ties between equal orders, so this recipe must not change.
func (o *occurrences) next(row *Order) string {
	hash := row.contentHash()
	count := o.counts[hash] + 1
	o.counts[hash] = count
	id := strconv.AppendUint(make([]byte, 0, 32), hash, 36)
	return o.texts.Copy(string(strconv.AppendUint(append(id, '-'), uint64(count), 10)))
}

// The constants of FNV-1a.
const basis, prime = 14695981039346656037, 1099511628211

func mix(hash uint64, fields ...string) uint64 {
	for _, field := range fields {
		for i := range len(field) {
			hash = (hash ^ uint64(field[i])) * prime
		}
		hash *= prime
	}
	return hash
}

// contentHash covers all of a row but its day, its place, its participant and its id.
func (row *Order) contentHash() uint64 {
	hash := (basis ^ uint64(row.Period)) * prime
	add := func(fields ...string) { hash = mix(hash, fields...) }
	add(row.Zone, row.Node, string(row.Side), plain(row.Step.Price), plain(row.Step.Quantity), plain(row.Step.PriceTo))
	if row.Kind != "" && row.Kind != schemas.KindStep {
		add(string(row.Kind))
	}
	if t := row.Terms; t != nil {
		for _, place := range [...]int{term.MaxMW, term.MinRatio, term.FixedCost, term.MinVolume, term.Parent, term.Group} {
			add(t.spelling(place))
		}
		for place := term.Original; place < term.Count; place++ {
			if t[place] != "" {
				add(term.All[place].Name, t.spelling(place))
			}
		}
	}
	return hash
}

// Hash is the same for rows of one day that say the same, however their numbers are spelt.
// Its bits are stirred, so that sums of hashes tell sets of rows apart.
func (row *Order) Hash() uint64 {
	hash := mix(row.contentHash(), row.Participant, row.ID)
	return (hash ^ hash>>32) * basis
}

// spelling spells equal values of a term alike.
func (t *Terms) spelling(place int) string {
	if term.All[place].Type.IsNumber() {
		return plain(schemas.Decimal(t[place]))
	}
	return t[place]
}

// plain spells equal numbers alike, and drops float noise.
func plain(d schemas.Decimal) string {
	const places = 9 // those of the finest tick
	text := string(d)
	point := -1
	for i := range len(text) {
		if text[i] == '.' {
			point = i
		} else if text[i] > '9' || point >= 0 && i-point > places {
			return string(schemas.Round(d.Float(), places))
		}
	}
	if point >= 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	if text == "-0" {
		return "0"
	}
	return text
}
