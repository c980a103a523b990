package codepage

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// Scores are natural logarithms of chances, and rough ones.
const (
	impossible = -math.MaxFloat64

	asciiLetter   = -3  // one of 26, of which some are common
	usualSign     = -6  // one of usualSigns
	foreignLetter = -10 // a letter of the code page that the language lacks
	oddSign       = -15
	// oddShape is the cost of a word that no one would write so: a capital after a small
	// letter, two scripts, or three accented letters in a row.
	oddShape = -6
	// allCapitals is the cost of a word's second capital.
	allCapitals = -1.5
)

const usualSigns = "\u00a0€£‘’“”„–—°ºª·«»®№、。・ー（）　"

// A language scores text.
type language interface {
	score(text string) float64
	// knows reports whether a character is among its usual ones.
	knows(r rune) bool
}

func scoreASCII(r rune) float64 {
	if unicode.IsLetter(r) {
		return asciiLetter
	}
	return 0
}

// An alphabet is a language that is written in letters.
type alphabet struct {
	// letters holds the score of each small letter beyond ASCII.
	letters map[rune]float64
	// latin is set if these letters stand among those of ASCII.
	latin bool
	// finals stand only at the end of a word.
	finals string
	// stresses, if any, are the letters of which each longer word in small letters has one.
	stresses string
}

// ranked shares a chance among letters that are listed from the commonest, which is
// about 20 times as likely as the rarest.
func ranked(letters string, chance float64) map[rune]float64 {
	const spread = 3
	list := []rune(letters)
	step := spread / float64(max(len(list), 8)) // a few letters differ less
	total := 0.0
	for rank := range list {
		total += math.Exp(-step * float64(rank))
	}
	scores := map[rune]float64{}
	for rank, letter := range list {
		scores[letter] = math.Log(chance/total) - step*float64(rank)
	}
	return scores
}

// latin is a language that adds these letters to ASCII, for about one letter in eight.
func latin(letters string) alphabet { return alphabet{letters: ranked(letters, 0.125), latin: true} }

// script is a language with letters of its own.
func script(letters, finals, stresses string) alphabet {
	return alphabet{letters: ranked(letters, 1), finals: finals, stresses: stresses}
}

func (a alphabet) knows(r rune) bool { return a.letters[unicode.ToLower(r)] != 0 }

func isInWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) }

func (a alphabet) score(text string) (score float64) {
	for _, r := range text {
		score += a.scoreCharacter(r)
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isInWord(r) }) {
		score += a.scoreShape([]rune(word))
	}
	return score
}

func (a alphabet) scoreCharacter(r rune) float64 {
	switch {
	case r < utf8.RuneSelf:
		return scoreASCII(r)
	case r == 'İ' && a.knows('ı'): // whose small letter is ASCII
		return a.letters['ı']
	case a.knows(r):
		return a.letters[unicode.ToLower(r)]
	case strings.ContainsRune(usualSigns, r):
		return usualSign
	case unicode.IsLetter(r):
		return foreignLetter
	}
	return oddSign
}

// scoreShape scores how a word's letters follow one another.
func (a alphabet) scoreShape(word []rune) (score float64) {
	isWide := func(i int) bool { return i >= 0 && word[i] >= utf8.RuneSelf }
	for i := 1; i < len(word); i++ {
		if !isWide(i) && !isWide(i-1) {
			continue
		}
		isCapital := unicode.IsUpper(word[i])
		followsCapital := unicode.IsUpper(word[i-1])
		switch {
		case isCapital && !followsCapital, !isCapital && followsCapital && i > 1:
			score += oddShape
		case isCapital && i == 1:
			score += allCapitals
		}
		switch {
		case a.latin && isWide(i) && isWide(i-1) && (isWide(i-2) || len(word) == 2):
			score += oddShape
		case !a.latin && isWide(i) != isWide(i-1), strings.ContainsRune(a.finals, word[i-1]):
			score += oddShape
		}
	}
	const long = 4
	last := len(word) - 1
	needsStress := a.stresses != "" && len(word) >= long && isWide(last) && unicode.IsLower(word[last])
	if needsStress && !strings.ContainsAny(strings.ToLower(string(word)), a.stresses) {
		score += oddShape
	}
	return score
}

// An ideographic language has thousands of characters. Its code page keeps the few
// thousand in daily use together, from the code first to the code last.
type ideographic struct {
	page        encoding.Encoding
	first, last int
	// leastTrail is their lowest second byte. Codes with a lower one are later additions.
	leastTrail byte
	// common lists characters that are frequent in the names of places and companies.
	common string
}

func (ideographic) knows(rune) bool { return false }

func (l ideographic) score(text string) (score float64) {
	const common, daily, rare, afterLetter = -5.5, -9, -15, -3
	previous := ' '
	for _, r := range text {
		switch {
		case r < utf8.RuneSelf:
			score += scoreASCII(r)
		case strings.ContainsRune(l.common, r):
			score += common
		case strings.ContainsRune(usualSigns, r):
			score += usualSign
		case l.isDaily(r):
			score += daily
		default:
			score += rare
		}
		if unicode.IsLetter(r) && unicode.IsLetter(previous) && (r < utf8.RuneSelf) != (previous < utf8.RuneSelf) {
			score += afterLetter
		}
		previous = r
	}
	return score
}

func (l ideographic) isDaily(r rune) bool {
	code, _ := l.page.NewEncoder().String(string(r)) // empty, if it fails
	if len(code) != 2 {
		return false
	}
	number := int(code[0])<<8 | int(code[1])
	return l.first <= number && number <= l.last && code[1] >= l.leastTrail
}
