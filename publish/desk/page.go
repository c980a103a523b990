package desk

import (
	"cmp"
	"embed"
	"net/http"
	"path"
	"regexp"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog/route"
)

//go:embed page/*.html page/*.css page/*.js
var pageFiles embed.FS

// contentTypes does not leave the matter to the machine's own tables, which on
// Windows can call a module plain text.
var contentTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript"}

func getFile(w http.ResponseWriter, r *http.Request) error {
	name := cmp.Or(r.PathValue("file"), "index.html")
	body, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		return route.Fail(http.StatusNotFound, "the page has no file %.40q", name)
	}
	return route.Write(w, contentTypes[path.Ext(name)]+"; charset=utf-8", body)
}

// pageFile returns a file that is known to be embedded. Its line ends are those
// that a browser hashes, whatever the checkout made of them.
func pageFile(name string) string {
	body, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		panic(err)
	}
	return strings.ReplaceAll(string(body), "\r\n", "\n")
}

var importLine = regexp.MustCompile(`^import \{.*\} from "\./(.*)";$`)

// bundle writes a module after those that it imports, as one script, since a page
// on disk may not load modules. So an import takes one line, and no two modules
// declare the same name.
func bundle(script *strings.Builder, name string, done map[string]bool) {
	if done[name] {
		return
	}
	done[name] = true
	for line := range strings.Lines(pageFile(name)) {
		if !strings.HasPrefix(line, "import ") {
			script.WriteString(strings.TrimPrefix(line, "export "))
			continue
		}
		bundle(script, importLine.FindStringSubmatch(strings.TrimSpace(line))[1], done)
	}
}
