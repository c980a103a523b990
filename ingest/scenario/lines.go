package scenario

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// place names the file, with the line of a key, or else of its entry.
func (r *reader) place(path, key string) string {
	var parser unstable.Parser
	parser.Reset(r.text)
	starts := locate(&parser)
	for _, wanted := range []string{path + key + ".", path} {
		if start, ok := starts[wanted]; ok {
			return fmt.Sprintf("%s line %d", r.source, parser.Shape(start).Start.Line)
		}
	}
	return r.source
}

// positions holds where each key and each item of a list starts, by a path such as
// "unit.3.node.". The TOML decoder does not keep that.
type positions map[string]unstable.Range

func locate(parser *unstable.Parser) positions {
	starts := positions{}
	items := map[string]int{}
	table := ""
	for parser.NextExpression() {
		switch node := parser.Expression(); node.Kind {
		case unstable.KeyValue:
			starts.value(starts.key(table, node), node.Value())
		case unstable.Table:
			table = starts.key("", node)
		case unstable.ArrayTable:
			list := starts.key("", node)
			table = fmt.Sprintf("%s%d.", list, items[list])
			starts[table] = node.Child().Raw
			items[list]++
		}
	}
	return starts
}

// key notes each part of a dotted key, and returns the path of the whole.
func (p positions) key(path string, node *unstable.Node) string {
	for parts := node.Key(); parts.Next(); {
		path += string(parts.Node().Data) + "."
		if _, seen := p[path]; !seen {
			p[path] = parts.Node().Raw
		}
		if strings.Count(path, ".") >= deepest {
			break
		}
	}
	return path
}

// deepest is the length of the longest path that errors name: list, item and key.
const deepest = 3

func (p positions) value(path string, node *unstable.Node) {
	if strings.Count(path, ".") >= deepest {
		return
	}
	for i, children := 0, node.Children(); children.Next(); i++ {
		switch child := children.Node(); child.Kind {
		case unstable.KeyValue:
			p.value(p.key(path, child), child.Value())
		case unstable.InlineTable:
			item := fmt.Sprintf("%s%d.", path, i)
			p[item] = child.Raw
			p.value(item, child)
		}
	}
}
