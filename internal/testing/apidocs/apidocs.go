// Package apidocs makes schemas/asyncapi.json and schemas/openapi.json from the declarations: the
// results of the catalog, the routes, and the JSON Schemas, whose titles name their subjects.
// Its tests fail when those files are stale. To rewrite them:
//
//	go test ./internal/testing/apidocs -update
package apidocs

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/gridclear/gridclear/schemas"
)

// An object is a part of a document. Its keys are written in order, so the bytes are always the same.
type object = map[string]any

// parameterMeanings describes the parameters of subjects and of paths.
var parameterMeanings = map[string]string{
	"market":      "The market's id",
	"day":         "The delivery day in the market's time zone, as 2025-04-01",
	"period":      "The period of the day, from 1",
	"stage":       "How far the result has come",
	"topic":       "What the event holds",
	"table":       "The name of a public table",
	"participant": "The participant's name, with any dot, *, >, %, space or control character written as %2E and so on",
	"sequence":    "The scenario's place in the log",
	"revision":    "Which rerun of the day this is, from 1",
}

var stages = []schemas.Stage{schemas.StageIndicative, schemas.StageHourly, schemas.StageFinal}

func ref(target string) object { return object{"$ref": target} }

// schemaRef refers to a JSON Schema, from a document that lies in schemas/.
func schemaRef(name string) object { return ref("json/" + name + ".schema.json") }

func info(title, description string) object {
	return object{"title": title, "description": description, "version": strconv.Itoa(schemas.Version)}
}

func encode(document object) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(document)
	return text.Bytes(), err
}
