package apidocs

import (
	"regexp"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/schemas"
)

// openAPI describes every route but the page's own, which are no promise.
func openAPI() object {
	paths := map[string]object{}
	for _, r := range route.All {
		if r.Access == route.Page {
			continue
		}
		if paths[r.Path] == nil {
			paths[r.Path] = object{}
		}
		paths[r.Path][strings.ToLower(r.Method)] = operation(r)
	}
	return object{
		"openapi": "3.1.0",
		"info":    info("Gridclear over HTTP", "One market's results, gates and trading. docs/reference/http.md has the rules."),
		"servers": []object{{"url": "http://127.0.0.1:8080", "description": "The default of gridclear serve --http"}},
		"paths":   paths,
		"components": object{
			"responses": object{"problem": object{
				"description": "The request failed. A refusal of the password or the Host, and a probe's failure, are plain text",
				"content":     object{route.JSON: object{"schema": problem}, "text/plain": object{}},
			}},
			"securitySchemes": object{
				"basic":  object{"type": "http", "scheme": "basic", "description": "The web password, or a participant's token"},
				"bearer": object{"type": "http", "scheme": "bearer", "description": "The web password, or a participant's token"},
				"token":  object{"type": "http", "scheme": "bearer", "description": "A participant's token"},
			},
		},
	}
}

// problem is the schema of a [route.Problem].
var problem = object{
	"type":     "object",
	"required": []string{"version", "code", "error"},
	"properties": object{
		"version": object{"const": schemas.Version},
		"code":    object{"type": "integer", "description": "The status"},
		"error":   object{"type": "string"},
	},
}

var (
	word          = regexp.MustCompile(`\w+`)
	pathParameter = regexp.MustCompile(`\{(\w+)\}`)
)

// resultScopes says which results a route's {topic} may name.
var resultScopes = map[*route.Route]catalog.Scope{route.DayResult: catalog.PerDay, route.PeriodResult: catalog.PerPeriod}

func operation(r *route.Route) object {
	gives := content(r.Gives)
	if scope, found := resultScopes[r]; found {
		gives[route.JSON] = object{"schema": resultSchema(scope)}
	}
	responses := object{
		"200":     object{"description": "Done", "content": gives},
		"default": ref("#/components/responses/problem"),
	}
	if r == route.Submit {
		responses["422"] = object{"description": "The submission is rejected", "content": gives}
	}
	o := object{
		"operationId": strings.Join(word.FindAllString(strings.ToLower(r.Pattern()), -1), "_"),
		"summary":     r.Summary,
		"parameters":  parameters(r),
		"responses":   responses,
		"security":    security(r.Access),
	}
	if len(r.Takes) > 0 {
		o["requestBody"] = object{"required": true, "content": content(r.Takes)}
	}
	return o
}

func content(bodies []route.Body) object {
	forms := object{}
	for _, body := range bodies {
		form := object{}
		if body.Schema != "" {
			form["schema"] = schemaRef(body.Schema)
		}
		forms[body.MediaType] = form
	}
	return forms
}

// resultSchema admits the JSON form of any result of a scope.
func resultSchema(scope catalog.Scope) object {
	var forms []object
	for _, result := range catalog.Results {
		switch {
		case result.Scope != scope:
		case result.Body.Arrow:
			forms = append(forms, object{"title": result.Topic, "type": "object", "required": []string{"metadata", "rows"}})
		default:
			forms = append(forms, schemaRef(string(result.Topic)))
		}
	}
	return object{"anyOf": forms}
}

func parameters(r *route.Route) []object {
	list := []object{}
	for _, match := range pathParameter.FindAllStringSubmatch(r.Path, -1) {
		name := match[1]
		list = append(list, object{
			"name": name, "in": "path", "required": true, "description": parameterMeanings[name], "schema": pathSchema(r, name),
		})
	}
	for _, p := range r.Query {
		list = append(list, object{"name": p.Name, "in": "query", "description": p.Meaning, "schema": textOf(p.Values)})
	}
	return list
}

func pathSchema(r *route.Route, parameter string) object {
	switch parameter {
	case "day":
		return object{"type": "string", "format": "date"}
	case "period":
		return object{"type": "integer", "minimum": 1, "maximum": schemas.MaxPeriods}
	case "stage":
		return textOf(stages)
	case "topic":
		return textOf(catalog.Topics(func(result catalog.Result) bool { return result.Scope == resultScopes[r] }))
	case "table":
		return textOf(publicTables())
	}
	return object{"type": "string"}
}

func publicTables() (names []string) {
	for _, table := range catalog.Tables() {
		if !table.Private() {
			names = append(names, table.Name)
		}
	}
	return names
}

// textOf returns the schema of a text that is one of the values, or any if there are none.
func textOf[T ~string](values []T) object {
	schema := object{"type": "string"}
	if len(values) > 0 {
		schema["enum"] = values
	}
	return schema
}

// security lists the ways to be let in. The empty one is that of a market without credentials.
func security(access route.Access) []object {
	noScopes := []string{}
	switch access {
	case route.Probe:
		return []object{}
	case route.Private:
		return []object{{"token": noScopes}, {}}
	default:
		return []object{{"basic": noScopes}, {"bearer": noScopes}, {}}
	}
}
