// Package route declares the routes of the HTTP API, and holds what their handlers share. A server
// mounts a route only through its declaration, so [All] describes the whole API.
package route

import "net/http"

// A Route is one method on one path.
type Route struct {
	Method string
	// Path has each of its parameters in braces.
	Path    string
	Summary string
	Access  Access
	Query   []Parameter
	// Takes are the forms of the request's body, and Gives those of the answer's, the default first.
	Takes, Gives []Body
}

// Pattern returns the route as [http.ServeMux] takes it.
func (r *Route) Pattern() string { return r.Method + " " + r.Path }

// An Access says who may use a route, where the market has credentials.
type Access int

// The kinds of access.
const (
	// Public needs the web password or a participant's token.
	Public Access = iota
	// Page is as Public, but belongs to the page, and may change in any version.
	Page
	// Private needs a participant's token, and concerns that participant alone.
	Private
	// Monitoring needs the web password.
	Monitoring
	// Probe needs nothing.
	Probe
)

// A Parameter is an optional part of a query.
type Parameter struct {
	Name, Meaning string
	// Values lists what it may be, unless that is any text.
	Values []string
}

// A Body is one form of a request or of an answer.
type Body struct {
	MediaType string
	// Schema is the name of its JSON Schema, if it has one.
	Schema string
}

// Media types.
const (
	JSON = "application/json"
	CSV  = "text/csv"

	arrow = "application/vnd.apache.arrow.stream"
)

var (
	anyJSON   = []Body{{MediaType: JSON}}
	plainText = []Body{{MediaType: "text/plain"}}

	whose     = Parameter{Name: "participant", Meaning: "Who asks. It is needed only where the market has no credentials"}
	jsonOrCSV = Parameter{Name: "format", Meaning: "The answer's form. Without it, Accept decides", Values: []string{"json", "csv"}}
	yesOrNo   = []string{"true", "false"}
)

// All lists the routes, in the order of their declarations.
var All []*Route

func declare(r Route) *Route {
	All = append(All, &r)
	return &r
}

func get(access Access, path, summary string, gives []Body, query ...Parameter) *Route {
	return declare(Route{Method: http.MethodGet, Path: path, Summary: summary, Access: access, Query: query, Gives: gives})
}

// The routes.
var (
	Market = get(Public, "/api/market", "The market, and the gates of the days that are not finished", anyJSON)
	Links  = get(Public, "/api/links/{day}", "The links' capacities for a day whose gate is open", []Body{{JSON, "capacities"}})
	Days   = get(Public, "/api/days", "The summaries of the finished days", anyJSON)
	Day    = get(Public, "/api/days/{day}", "A day's latest prices, its hydro result and its summary", anyJSON)

	DayResult    = get(Public, "/api/results/{day}/{stage}/{topic}", "A result of the whole day", anyJSON)
	PeriodResult = get(Public, "/api/results/{day}/{stage}/{topic}/{period}", "A result of one period",
		[]Body{{MediaType: JSON}, {MediaType: arrow}},
		Parameter{Name: "format", Meaning: "The form of a result that is a table", Values: []string{"json", "arrow"}})
	Table = get(Public, "/api/tables/{day}/{table}", "A finished day of a public table",
		[]Body{{MediaType: CSV}, {MediaType: "application/jsonl"}, {MediaType: "application/vnd.apache.parquet"}, {MediaType: arrow}},
		Parameter{Name: "format", Meaning: "The file's format", Values: []string{"csv", "jsonl", "parquet", "arrow"}})
	Explain = get(Public, "/api/explain/{day}/{period}", "Why each zone has its price", anyJSON,
		Parameter{Name: "zone", Meaning: "Explains only this zone"}, Parameter{Name: "node", Meaning: "Explains this node"})
	Events = get(Public, "/api/events", "The gates and the results, as server-sent events", []Body{{MediaType: "text/event-stream"}},
		Parameter{Name: "day", Meaning: "Gives only this day's, from its first"}, Parameter{Name: "after", Meaning: "Starts after this event"})
	WhatIf = declare(Route{
		Method: http.MethodPost, Path: "/api/whatif", Summary: "The prices that a finished day would have had with more orders", Access: Public,
		Takes: []Body{{JSON, "whatif-request"}}, Gives: []Body{{JSON, "whatif"}},
	})

	Participant = get(Private, "/api/participant", "Whose token this is", anyJSON, whose)
	Orders      = get(Private, "/api/orders/{day}", "The participant's standing orders",
		[]Body{{JSON, "standing"}, {MediaType: CSV}}, whose, jsonOrCSV)
	Submit = declare(Route{
		Method: http.MethodPost, Path: "/api/orders/{day}", Summary: "Submits, replaces or cancels the participant's orders", Access: Private,
		Takes: []Body{{JSON, "submission"}, {MediaType: CSV}}, Gives: []Body{{JSON, "posted"}},
		Query: []Parameter{
			whose,
			{Name: "replace", Meaning: "Makes the body the whole book for the day", Values: yesOrNo},
			{Name: "dry_run", Meaning: "Checks the body, and sends nothing", Values: yesOrNo},
			{Name: "decimal", Meaning: "A table's decimal mark, where it does not show", Values: []string{"point", "comma"}},
			{Name: "dates", Meaning: "The order of a table's dates, where it does not show", Values: []string{"dmy", "mdy", "ymd"}},
			{Name: "encoding", Meaning: "The code page of a table that is not Unicode"},
		},
	})
	Fills = get(Private, "/api/fills/{day}", "The participant's fills and money", []Body{{JSON, "fills"}, {MediaType: CSV}}, whose, jsonOrCSV)

	Index  = get(Page, "/{$}", "The page", []Body{{MediaType: "text/html"}})
	File   = get(Page, "/page/{file}", "A script or a style of the page", nil)
	View   = get(Page, "/view/{day}/{period}", "What the page draws of a period", anyJSON)
	SignIn = get(Page, "/view/sign-in", "How a desk signs in, if it can", anyJSON)

	PastDay    = get(Page, "/view/history/{day}", "What the page's history holds of a finished day", anyJSON)
	TableNames = get(Page, "/view/tables", "The names of the public tables", anyJSON)

	Metrics = get(Monitoring, "/metrics", "Metrics, for Prometheus", plainText)
	Health  = get(Probe, "/healthz", "Whether the process runs", plainText)
	Ready   = get(Probe, "/readyz", "Whether the process should get traffic", plainText)
)
