package schemas

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Headers of the pipeline's events.
const (
	// HeaderVersion holds the schema version.
	HeaderVersion = "Gridclear-Version"
	// HeaderEngine holds the version of the program that wrote the event.
	HeaderEngine = "Gridclear-Engine"
	// HeaderManifest is present if the body is a [Manifest].
	HeaderManifest = "Gridclear-Manifest"
	// HeaderRows holds the number of rows in the body.
	HeaderRows = "Gridclear-Rows"
	// HeaderChecksum holds the CRC-32C of the message's data, in hexadecimal.
	HeaderChecksum = "Gridclear-Checksum"
	// HeaderSequence holds the log sequence of the message that a receipt answers.
	HeaderSequence = "Gridclear-Sequence"
)

// AllDays stands in the place of the day in control events that hold for all.
const AllDays Day = "all"

// A Topic is the part of a subject that says what the event holds.
type Topic string

// The topics of control events, public results and private results.
const (
	TopicClose       Topic = "close"
	TopicRules       Topic = "rules"
	TopicLinks       Topic = "links"
	TopicDomain      Topic = "domain"
	TopicFixedPrices Topic = "fixed_prices"
	TopicNetwork     Topic = "network"
	TopicScenario    Topic = "scenario"

	TopicPrices      Topic = "prices"
	TopicCurves      Topic = "curves"
	TopicConstraints Topic = "constraints"
	TopicNodal       Topic = "nodal"
	TopicLines       Topic = "lines"
	TopicOutages     Topic = "outages"
	TopicHydro       Topic = "hydro"
	TopicDay         Topic = "day"
	TopicEquilibrium Topic = "equilibrium"

	TopicReceipt  Topic = "receipt"
	TopicFills    Topic = "fills"
	TopicDispatch Topic = "dispatch"
	TopicStorage  Topic = "storage"
)

// Subjects builds the subjects of the market with this id. A day, stage or
// topic may be the wildcard "*".
type Subjects string

// Join returns the market's subject with the given tokens.
func (s Subjects) Join(tokens ...string) string {
	return "gridclear." + string(s) + "." + strings.Join(tokens, ".")
}

// Split returns the tokens of a subject after the market's, or nil if it is not
// one of this market's.
func (s Subjects) Split(subject string) []string {
	rest, ok := strings.CutPrefix(subject, s.Join())
	if !ok {
		return nil
	}
	return strings.Split(rest, ".")
}

// Orders returns the subject on which a participant submits.
func (s Subjects) Orders(day Day, participant string) string {
	return s.Join("orders", string(day), Token(participant))
}

// Control returns the subject of a control event.
func (s Subjects) Control(day Day, topic Topic) string {
	return s.Join("control", string(day), string(topic))
}

// Operator returns the subject of the receipts for a control event.
func (s Subjects) Operator(day Day, topic Topic) string {
	return s.Join("operator", string(day), string(topic))
}

// Private returns the subject of a participant's receipts, fills, dispatch or storage.
func (s Subjects) Private(participant string, day Day, topic Topic) string {
	return s.Join("private", Token(participant), string(day), string(topic))
}

// Fetch returns the subject on which a participant asks for its stored private
// events, with a [FetchRequest].
func (s Subjects) Fetch(participant string) string { return s.Join("fetch", Token(participant)) }

// Result returns the subject of a public result. Period is 0 for a result of
// the whole day.
func (s Subjects) Result(day Day, stage Stage, topic Topic, period int) string {
	subject := s.Join("results", string(day), string(stage), string(topic))
	if period == 0 {
		return subject
	}
	return subject + "." + strconv.Itoa(period)
}

// Token returns a name as one token of a subject. Dots, wildcards, spaces,
// control characters and the percent sign are written as %2E and so on.
func Token(name string) string {
	if !strings.ContainsFunc(name, unsafeInToken) {
		return name
	}
	var token []byte
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		for _, b := range []byte(name[:size]) {
			if unsafeInToken(r) {
				token = fmt.Appendf(token, "%%%02X", b)
			} else {
				token = append(token, b)
			}
		}
		name = name[size:]
	}
	return string(token)
}

func unsafeInToken(r rune) bool {
	return strings.ContainsRune(".*>%", r) || unicode.IsSpace(r) || unicode.IsControl(r) || r == utf8.RuneError
}

// ParseToken returns the name that [Token] turns into token.
func ParseToken(token string) (string, error) {
	name, err := url.PathUnescape(token)
	if err != nil || Token(name) != token {
		return "", fmt.Errorf("%.40q is not a name in a subject: write it as %.120q", token, Token(token))
	}
	return name, CheckName(name)
}
