package tablefile_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

func TestATableReadsBackOrIsRefused(t *testing.T) {
	start := time.Date(2025, 4, 1, 0, 0, 0, 0, time.UTC)
	columns := []tabular.Column[int]{
		tabular.Date("day", func(*int) schemas.Day { return "2025-04-01" }),
		tabular.Ordinal("period", func(n *int) int { return *n }),
		tabular.Instant("start", func(*int) time.Time { return start }),
		tabular.Text("zone", func(n *int) string { return fmt.Sprintf("\"Z\", %d", *n) }),
		tabular.Number("price", func(n *int) schemas.Decimal { return []schemas.Decimal{"", "-0.07", "1234567.25"}[*n] }),
	}
	want := []string{
		`2025-04-01||2025-04-01T00:00:00Z|"Z", 0|`, `2025-04-01|1|2025-04-01T00:00:00Z|"Z", 1|-0.07`,
		`2025-04-01|2|2025-04-01T00:00:00Z|"Z", 2|1234567.25`,
	}
	dir := t.TempDir()
	formats := []string{"jsonl", "parquet", "arrow"}
	if err := tablefile.Save(dir, formats, tabular.NewTable("t", columns, []int{0, 1, 2})); err != nil {
		t.Fatal(err)
	}
	for _, format := range formats {
		path := filepath.Join(dir, "t."+format)
		var got []string
		take := func(cells []string) error {
			got = append(got, strings.Join(cells, "|"))
			return nil
		}
		err := tablefile.Read(path, tabular.Headings(columns), take)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", format, got, err)
		}
		err = tablefile.Read(path, []tabular.Heading{{Name: "other"}}, take)
		if err == nil || !strings.Contains(err.Error(), "the column other is missing") {
			t.Errorf("%s, with another column: got %v", format, err)
		}
		info, err := os.Stat(path)
		if err != nil {
			t.Fatal(err)
		}
		if err := os.Truncate(path, info.Size()-25); err != nil {
			t.Fatal(err)
		}
		if tablefile.Read(path, tabular.Headings(columns), take) == nil {
			t.Errorf("%s: a file that is cut off was read", format)
		}
	}
}
