package apidocs

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/schemas"
)

// A channel is a family of subjects with one kind of body.
type channel struct {
	// subject follows the market's prefix, and has its parameters in angle brackets, as the manual does.
	subject string
	// bodies are what it carries, and replies what answers a request. Each names a JSON Schema, or one of [otherBodies].
	bodies, replies []string
}

// otherBodies are the messages that are not JSON, or have no schema.
var otherBodies = map[string]object{
	"arrow":    {"title": "An Arrow IPC stream", "contentType": "application/vnd.apache.arrow.stream"},
	"scenario": {"title": "A scenario, as TOML", "contentType": "application/toml"},
	"amend":    {"title": "Lost entries and their repair. Only the pipeline sends it"},
	"void":     {"title": "Uses up a lost entry's sequence. Only the pipeline sends it"},
	"stored":   {"title": "No body: the result with the same tokens is now on disk"},
}

// untitled are the channels that neither the catalog nor a schema's title declares.
var untitled = []channel{
	{subject: "control.all.scenario", bodies: []string{"scenario"}},
	{subject: "control.all.amend", bodies: []string{"amend"}},
	{subject: "control.all.void", bodies: []string{"void"}},
	{subject: "status", replies: []string{"status"}},
	{subject: "whatif", bodies: []string{"whatif-request"}, replies: []string{"whatif", "whatif-error"}},
	{subject: "fetch.<participant>", bodies: []string{"fetch"}, replies: fetchReplies()},
}

func fetchReplies() []string {
	replies := []string{"receipt", "standing", "day-rules", "manifest"}
	for _, topic := range catalog.Topics(catalog.Result.Private) {
		replies = append(replies, string(topic))
	}
	return replies
}

// titles maps the name of each JSON Schema to its title.
type titles map[string]string

func readTitles(folder fs.FS) (titles, error) {
	files, err := fs.Glob(folder, "*.schema.json")
	if err != nil {
		return nil, err
	}
	all := titles{}
	for _, file := range files {
		text, err := fs.ReadFile(folder, file)
		if err != nil {
			return nil, err
		}
		var schema struct{ Title string }
		if err := json.Unmarshal(text, &schema); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		all[strings.TrimSuffix(file, ".schema.json")] = schema.Title
	}
	return all, nil
}

// logSubject finds the subjects of the log's entries, and those of their receipts.
var logSubject = regexp.MustCompile(`\b(orders|control|operator)(\.[\w<>]+)+|\bprivate\.\S+\.receipt`)

// channels lists all that a client may send or subscribe to, by subject.
func channels(schemaTitles titles) []channel {
	all := slices.Clone(untitled)
	for name, title := range schemaTitles {
		for _, subject := range logSubject.FindAllString(title, -1) {
			all = append(all, channel{subject: subject, bodies: []string{name}})
		}
	}
	for _, result := range catalog.Results {
		all = append(all, resultChannels(result, schemaTitles[string(result.Topic)])...)
	}
	slices.SortFunc(all, func(a, b channel) int { return strings.Compare(a.subject, b.subject) })
	return all
}

// resultChannels returns a result's own channel, and those that follow from it.
func resultChannels(result catalog.Result, title string) []channel {
	bodies := []string{string(result.Topic), "manifest"}
	if result.Body.Arrow {
		bodies[0] = "arrow"
	}
	stage := stageOf(result, title)
	subject := resultSubject(result, stage)
	all := []channel{{subject: subject, bodies: bodies}}
	if result.Public() {
		all = append(all, channel{subject: "stored" + strings.TrimPrefix(subject, "results"), bodies: []string{"stored"}})
	}
	// A rerun comes after the gate, and clears a day.
	if stage != schemas.StageIndicative && result.Scope != catalog.PerScenario {
		all = append(all, channel{subject: revised(subject), bodies: bodies})
	}
	return all
}

// stageOf returns the stage, or the parameter, that the title of a result's schema names. Without one, it is final.
func stageOf(result catalog.Result, title string) schemas.Stage {
	if result.Topic == schemas.TopicCurves { // they are hourly too, and as Arrow have no schema to say so
		return "<stage>"
	}
	rest, found := strings.CutPrefix(title, "results.<day>.")
	if !found {
		return schemas.StageFinal
	}
	stage, _, _ := strings.Cut(rest, ".")
	return schemas.Stage(stage)
}

// anyMarket builds subjects as the pipeline does.
const anyMarket schemas.Subjects = "<market>"

func resultSubject(result catalog.Result, stage schemas.Stage) string {
	var subject string
	switch result.Scope {
	case catalog.PerPeriod:
		subject = anyMarket.Result("<day>", stage, result.Topic, 0) + ".<period>"
	case catalog.PerDay:
		subject = anyMarket.Result("<day>", stage, result.Topic, 0)
	case catalog.PerScenario:
		subject = anyMarket.Result(schemas.AllDays, stage, result.Topic, 0) + ".<sequence>"
	case catalog.PerParticipant:
		subject = anyMarket.Join("private", "<participant>", "<day>", string(result.Topic))
	}
	return strings.TrimPrefix(subject, anyMarket.Join())
}

// revised returns the subject that a result has when its day is cleared again.
func revised(subject string) string {
	first := anyMarket.Revised(anyMarket.Join(subject), 1)
	return strings.Replace(strings.TrimPrefix(first, anyMarket.Join()), ".1.", ".<revision>.", 1)
}

// isInbound reports whether clients send on the channel, and the market receives.
func (c channel) isInbound() bool {
	return len(c.replies) > 0 || strings.HasPrefix(c.subject, "orders.") || strings.HasPrefix(c.subject, "control.")
}

// id names the channel in the document.
func (c channel) id() string { return strings.Join(word.FindAllString(c.subject, -1), "_") }
