package desk_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/export"
)

func TestEveryPublicTableIsServedAsItIsExported(t *testing.T) {
	m := startMarket(t, nil)
	m.submit(firstDay)
	m.want("/api/tables/2025-04-01/prices", 404, "is not finished")
	m.finish(firstDay)

	day := must(publish.Decode(must(m.reader.Public(t.Context(), firstDay))))
	for _, name := range export.Tables() {
		for _, format := range []export.Format{export.CSV, export.JSONL, export.Parquet, export.Arrow} {
			var exported bytes.Buffer
			table := must(export.NewTable(&exported, name, format))
			must(0, errors.Join(table.Add(day), table.Close()))

			path := "/api/tables/2025-04-01/" + name + "?format=" + string(format)
			if table.Private() {
				m.want(path, 404, "is not a public table")
				continue
			}
			if code, served := m.call(path); code != 200 || served != exported.String() {
				t.Errorf("%s: got %d %.200q, want %.200q", path, code, served, &exported)
			}
		}
	}
	m.want("/api/tables/2025-04-01/flows", 200, ",150,150,8250,,0\n")
	m.want("/api/tables/2025-04-01/fills", 404, "those are prices, ")
	m.want("/api/tables/2025-04-01/prices?format=a44", 400, "is not a format of tables")
	m.want("/api/tables/tomorrow/prices", 400, "is not a day")
}
