package folder

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/gridclear/gridclear/ingest/internal/rows"
)

// spellingKey is the same for names that differ only by a slip: of letter case, of
// wide letters, or of a closing point.
func spellingKey(name string) string {
	return strings.TrimRight(strings.ToLower(norm.NFKC.String(name)), ".")
}

// firstNames holds the first spelling of each region, and of each link between two zones.
// A second spelling would make a second region or link, and so double the capacity.
type firstNames map[nameKey]placedName

type nameKey struct{ of, key string }

type placedName struct {
	name  string
	place rows.Place
}

// add refuses a name that an earlier one of the same thing spells otherwise.
func (n firstNames) add(of, name string, place rows.Place) error {
	key := nameKey{of, spellingKey(name)}
	first, known := n[key]
	if !known {
		n[nameKey{of, strings.Clone(key.key)}] = placedName{strings.Clone(name), place}
	} else if first.name != name {
		return fmt.Errorf("%s: the %s is called %q here and %q in %s: spell it one way, or if they are two, name them apart",
			place, of, name, first.name, first.place)
	}
	return nil
}

func (n firstNames) addLink(l *rows.Link) error {
	if l.Name == "" {
		return nil
	}
	return n.add("link between "+min(l.From, l.To)+" and "+max(l.From, l.To), l.Name, l.Place)
}
