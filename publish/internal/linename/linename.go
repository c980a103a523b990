// Package linename names the lines of a network, alike in explanations and on the page.
package linename

import (
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// Of names a section, or a line with its ends in the direction of its flow.
func Of(line *schemas.LineFlow) string {
	name := strings.Replace(line.Kind, "dc_", "DC ", 1) + " " + line.Name
	switch {
	case line.From == "":
		return name
	case line.Flow < 0:
		return name + " from node " + line.To + " to " + line.From
	}
	return name + " from node " + line.From + " to " + line.To
}

// AfterOutage names the line of a pair as [Of] does, and then the one that is lost.
func AfterOutage(pair *schemas.OutageFlow) string {
	line := schemas.LineFlow{Kind: schemas.LineBranch, Name: pair.Line, From: pair.From, To: pair.To, Flow: pair.Flow}
	return Of(&line) + " after the loss of line " + pair.Outage
}
