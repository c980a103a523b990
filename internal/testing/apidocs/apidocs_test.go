package apidocs

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/schemas"
)

var update = flag.Bool("update", false, "rewrite the AsyncAPI and OpenAPI documents")

const root = "../../../"

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func schemaTitles(t *testing.T) titles {
	t.Helper()
	all, err := readTitles(os.DirFS(root + "schemas/json"))
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// documents returns the text that each file should have.
func documents(t *testing.T) map[string][]byte {
	t.Helper()
	texts := map[string][]byte{}
	for file, document := range map[string]object{"asyncapi.json": asyncAPI(schemaTitles(t)), "openapi.json": openAPI()} {
		text, err := encode(document)
		if err != nil {
			t.Fatal(err)
		}
		texts[file] = text
	}
	return texts
}

// found returns the first group of each match, of which there must be some.
func found(t *testing.T, pattern, text string) (groups []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		groups = append(groups, match[1])
	}
	if len(groups) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	return groups
}

func TestDocumentsAreFresh(t *testing.T) {
	for file, text := range documents(t) {
		path := root + "schemas/" + file
		if *update {
			if err := os.WriteFile(path, text, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if !bytes.Equal([]byte(read(t, path)), text) {
			t.Errorf("schemas/%s is stale: run go test ./internal/testing/apidocs -update", file)
		}
	}
}

func TestEverySchemaIsUsedAndThere(t *testing.T) {
	var used []string
	for _, text := range documents(t) {
		used = append(used, found(t, `"json/([\w-]+)\.schema\.json"`, string(text))...)
	}
	for _, name := range used {
		if _, err := schemas.JSONSchema(name); err != nil {
			t.Error(err)
		}
	}
	for name := range schemaTitles(t) {
		if !slices.Contains(used, name) {
			t.Errorf("no subject or route has the schema %s: name its subject in its title, or add it to a route or to untitled", name)
		}
	}
}

func TestEveryTopicHasAChannel(t *testing.T) {
	files, err := filepath.Glob(root + "schemas/*.go")
	if err != nil {
		t.Fatal(err)
	}
	var source strings.Builder
	for _, file := range files {
		source.WriteString(read(t, file))
	}
	all := channels(schemaTitles(t))
	for _, topic := range found(t, `Topic\w+ +Topic = "(\w+)"`, source.String()) {
		hasTopic := func(c channel) bool { return slices.Contains(strings.Split(c.subject, "."), topic) }
		if !slices.ContainsFunc(all, hasTopic) {
			t.Errorf("no channel has the topic %s", topic)
		}
	}
}

func TestTheManualsSubjectsHaveChannels(t *testing.T) {
	table := found(t, `(?s)\| Subject \|(.*?)\n\n`, read(t, root+"docs/reference/events.md"))[0]
	firstColumn := strings.Join(found(t, `(?m)^\|([^|]*)\|`, table), " ")
	all := channels(schemaTitles(t))
	for _, subject := range found(t, "`([^`]+)`", firstColumn) {
		// The manual writes … for the tokens that it leaves out.
		pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(subject), "…", ".*") + "$")
		if !slices.ContainsFunc(all, func(c channel) bool { return pattern.MatchString(c.subject) }) {
			t.Errorf("no channel has the subject %s", subject)
		}
	}
}

func TestTheManualsRoutesHaveOperations(t *testing.T) {
	paths := openAPI()["paths"].(map[string]object)
	for _, pattern := range found(t, "`((?:GET|POST|PUT|DELETE) /[^`?]*)`", read(t, root+"docs/reference/http.md")) {
		method, path, _ := strings.Cut(pattern, " ")
		if paths[path][strings.ToLower(method)] == nil {
			t.Errorf("no operation has the route %s", pattern)
		}
	}
}
