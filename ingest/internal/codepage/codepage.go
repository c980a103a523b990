// Package codepage tells in which code page some names are written.
//
// Each code page is tried with each language that uses it. A language is a crude model
// of names: how likely each letter is, and how letters and their cases follow one
// another. The score is the logarithm of the chance that the model writes those very
// bytes, plus that of meeting the code page at all. A reading wins if it is far likelier
// than any that gives other text.
package codepage

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

const (
	// margin is by how much the best score must lead: odds of about 20 to 1.
	margin = 3
	// nonsense is the score, for each byte beyond ASCII, below which a reading is no
	// language. Real names reach about -4.
	nonsense = -8.5
)

// A Reading is the names as one code page gives them.
type Reading struct {
	// Name is the code page's, as --encoding takes it.
	Name string
	encoding.Encoding
	text  string
	score float64
}

// Guess returns the likely readings of some names that are not UTF-8, the likeliest first.
// One is an answer, and several are an ambiguity. None means that the names are in no
// known language, or are UTF-8 that has been damaged.
func Guess(names []string) []Reading {
	raw := strings.Join(names, "\n")
	floor := max(asDamagedUTF8(raw), nonsenseFloor(raw))
	var all []Reading
	for _, page := range pages {
		if r := page.read(raw); r.score > floor {
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b Reading) int { return cmp.Compare(b.score, a.score) })
	var likely []Reading
	for _, r := range all {
		isNew := !slices.ContainsFunc(likely, func(other Reading) bool { return other.text == r.text })
		if isNew && r.score > all[0].score-margin {
			likely = append(likely, r)
		}
	}
	return likely
}

// Explains reports whether a name that is valid UTF-8 is likelier to be in the reading's
// code page, and UTF-8 only by chance.
func (r Reading) Explains(name string) bool {
	at := slices.IndexFunc(pages, func(p page) bool { return p.name == r.Name })
	return pages[at].read(name).score-pages[at].prior > asDamagedUTF8(name)
}

func (p page) read(raw string) Reading {
	text, _ := p.encoding.NewDecoder().String(raw) // what it cannot decode becomes U+FFFD
	best := impossible
	if !strings.ContainsRune(text, utf8.RuneError) {
		for _, language := range p.languages {
			best = max(best, language.score(text))
		}
	}
	return Reading{Name: p.name, Encoding: p.encoding, text: text, score: best + p.prior}
}

func nonsenseFloor(raw string) float64 {
	score := float64(rarePage)
	for i := range len(raw) {
		if raw[i] >= utf8.RuneSelf {
			score += nonsense
		} else {
			score += scoreASCII(rune(raw[i]))
		}
	}
	return score
}

// asDamagedUTF8 scores the bytes as UTF-8 with some strays among them.
func asDamagedUTF8(raw string) (score float64) {
	const letter, stray = -5, -12
	for _, r := range raw {
		switch {
		case r < utf8.RuneSelf:
			score += scoreASCII(r)
		case r != utf8.RuneError && isEveryday(r):
			score += letter
		default:
			score += stray * float64(max(1, len(string(r))-2))
		}
	}
	return score
}

// isEveryday reports whether a character is one of some known language's usual ones.
func isEveryday(r rune) bool {
	const firstWide = '\u3000' // from here on, three bytes are seldom UTF-8 by chance
	return r >= firstWide || slices.ContainsFunc(pages, func(p page) bool {
		return slices.ContainsFunc(p.languages, func(l language) bool { return l.knows(r) })
	})
}
