package schemas

import "embed"

//go:embed json/*.schema.json
var jsonSchemas embed.FS

// JSONSchema returns the JSON Schema of an event's body. The name is a [Topic], or
// "submission", "manifest", "fetch", "whatif", "whatif-request" or "whatif-error".
// Later versions may add fields to results.
func JSONSchema(name string) ([]byte, error) {
	return jsonSchemas.ReadFile("json/" + name + ".schema.json")
}
