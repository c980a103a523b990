package desk

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/gridclear/gridclear/internal/catalog"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// getTable gives a finished day of a public table, as an export would write it.
func (d *desk) getTable(w http.ResponseWriter, r *http.Request) error {
	day, _, err := route.When(r)
	if err != nil {
		return err
	}
	table, err := publicTable(r.PathValue("table"))
	if err != nil {
		return err
	}
	format := cmp.Or(r.URL.Query().Get("format"), "csv")
	if err := tablefile.CheckFormat(format); err != nil {
		return route.Fail(http.StatusBadRequest, "%v", err)
	}
	results, err := d.finishedDay(r.Context(), day)
	if err != nil {
		return err
	}

	var file bytes.Buffer // so that a failure is an error, and not a table cut short
	writer := table.Start(tablefile.To(&file, format))
	if err := writer.Add(results); err != nil {
		return err
	}
	if err := writer.Close(); err != nil {
		return err
	}
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="%s_%s.%s"`, table.Name, day, format))
	return route.Write(w, tablefile.MediaType(format), file.Bytes())
}

// getTableNames lists the public tables, for the page's links to them.
func getTableNames(w http.ResponseWriter, _ *http.Request) error {
	return route.WriteJSON(w, publicTableNames())
}

func publicTableNames() (names []string) {
	for _, table := range catalog.Tables() {
		if !table.Private() {
			names = append(names, table.Name)
		}
	}
	return names
}

func publicTable(name string) (catalog.Table, error) {
	table, found := catalog.TableNamed(name)
	if !found || table.Private() {
		public := strings.Join(publicTableNames(), ", ")
		return catalog.Table{}, route.Fail(http.StatusNotFound, "%.40q is not a public table: those are %s", name, public)
	}
	return table, nil
}

// finishedDay returns a day's public results, or those of some topics. It looks for the summary
// first: that is published last, so whatever is read after it is whole.
func (d *desk) finishedDay(ctx context.Context, day schemas.Day, topics ...schemas.Topic) (*publish.Results, error) {
	finished, err := d.market.Finished(ctx, day)
	if err != nil {
		return nil, err
	}
	if !finished {
		return nil, route.Fail(http.StatusNotFound, "%s is not finished, so it has no tables", day)
	}
	events, err := d.reader.Public(ctx, day, topics...)
	if err != nil {
		return nil, err
	}
	return publish.Decode(events)
}
