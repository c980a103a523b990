package apidocs

import (
	"maps"
	"regexp"

	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/schemas"
)

// asyncAPI describes the subjects from the market's side: it receives orders, and sends results.
func asyncAPI(schemaTitles titles) object {
	described := object{}
	operations := object{}
	messages := object{}
	// carry returns references to the messages of a channel, and defines them.
	carry := func(names []string) object {
		references := object{}
		for _, name := range names {
			messages[name] = message(name, schemaTitles)
			references[name] = ref("#/components/messages/" + name)
		}
		return references
	}

	for _, c := range channels(schemaTitles) {
		address := subjectParameter.ReplaceAllString(anyMarket.Join(c.subject), "{$1}")
		described[c.id()] = object{"address": address, "parameters": parametersOf(address), "messages": carry(c.bodies)}
		o := object{"action": "send", "channel": ref("#/channels/" + c.id())}
		if c.isInbound() {
			o["action"] = "receive"
		}
		if len(c.replies) > 0 {
			inbox := c.id() + "_reply"
			described[inbox] = object{"address": nil, "description": "The request's reply subject", "messages": carry(c.replies)}
			o["reply"] = object{"channel": ref("#/channels/" + inbox)}
		}
		operations[c.id()] = o
	}

	return object{
		"asyncapi": "3.0.0",
		"info": info("Gridclear over NATS",
			"What a market receives and sends. docs/reference/events.md has the rules, and the Arrow tables' columns."),
		"defaultContentType": route.JSON,
		"servers": object{"embedded": object{
			"host":        "127.0.0.1:4222",
			"protocol":    "nats",
			"description": "The default of gridclear serve --listen",
		}},
		"channels":   described,
		"operations": operations,
		"components": object{"messages": messages, "parameters": subjectParameters(), "schemas": object{"headers": headers}},
	}
}

var subjectParameter = regexp.MustCompile(`<(\w+)>`)

// headers is the schema of those that the pipeline puts on its events. A client need send none.
var headers = object{
	"type": "object",
	"properties": object{
		schemas.HeaderVersion:  header("The schema version"),
		schemas.HeaderEngine:   header("The version of the program that wrote the event"),
		schemas.HeaderRows:     header("The number of rows in the body"),
		schemas.HeaderChecksum: header("The CRC-32C of the message's data, in hexadecimal"),
		schemas.HeaderManifest: header("Present if the body is a manifest, which stands for one that is too large"),
		schemas.HeaderSequence: header("On a receipt, the log sequence of the message that it answers"),
	},
}

func header(meaning string) object { return object{"type": "string", "description": meaning} }

func message(name string, schemaTitles titles) object {
	m := object{"name": name, "headers": ref("#/components/schemas/headers")}
	if other, found := otherBodies[name]; found {
		maps.Copy(m, other)
		return m
	}
	m["title"] = schemaTitles[name]
	m["payload"] = schemaRef(name)
	return m
}

func parametersOf(address string) object {
	references := object{}
	for _, match := range pathParameter.FindAllStringSubmatch(address, -1) {
		references[match[1]] = ref("#/components/parameters/" + match[1])
	}
	return references
}

func subjectParameters() map[string]object {
	all := map[string]object{}
	for _, name := range []string{"market", "day", "period", "stage", "topic", "participant", "sequence", "revision"} {
		all[name] = object{"description": parameterMeanings[name]}
	}
	all["stage"]["enum"] = stages
	return all
}
