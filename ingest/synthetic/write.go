package synthetic

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/market/term"
	"github.com/gridclear/gridclear/schemas"
)

// Write saves the market as files that a replay reads. It refuses a folder that holds
// anything, since that would be replaced or read with them.
func (m Market) Write(dir string) error {
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty: give a new folder", dir)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	folder, err := tablefile.NewFolder(dir, []string{"csv"})
	if err != nil {
		return err
	}
	defer folder.Abort()
	setup := m.Setup()
	rules := &setup.Rules
	text := fmt.Sprintf("# Generated from seed %d. None of it is real data.\nid = %q\ntimezone = %q\nperiod = %q\nzones = [\"%s\"]\n",
		m.Seed, rules.ID, rules.Timezone, rules.Period, strings.Join(rules.Zones, `", "`))
	err = errors.Join(
		writeText(folder, "market.toml", text),
		writeText(folder, "network.m", setup.Network),
		writeRows(folder, "links", linkColumns, setup.Links),
		writeRows(folder, "domain", domainColumns(setup), setup.Domain),
		m.writeOrders(folder),
	)
	if err != nil {
		return err
	}
	return folder.Commit()
}

// writeText and writeRows make no file of nothing.

func writeText(folder *tablefile.Folder, name, text string) error {
	if text == "" {
		return nil
	}
	file, err := folder.Create(name)
	if err == nil {
		_, err = file.WriteString(text)
	}
	return err
}

func writeRows[R any](folder *tablefile.Folder, name string, columns []tabular.Column[R], rows []R) error {
	if len(rows) == 0 {
		return nil
	}
	return tabular.NewTable(name, columns, rows).Write(folder.Output)
}

var linkColumns = []tabular.Column[schemas.LinkSpec]{
	tabular.Text("from", func(l *schemas.LinkSpec) string { return l.From }),
	tabular.Text("to", func(l *schemas.LinkSpec) string { return l.To }),
	tabular.Number("capacity", func(l *schemas.LinkSpec) schemas.Decimal { return l.Capacity }),
}

func domainColumns(setup schemas.Setup) []tabular.Column[schemas.ConstraintSpec] {
	columns := []tabular.Column[schemas.ConstraintSpec]{
		tabular.Text("name", func(c *schemas.ConstraintSpec) string { return c.Name }),
		tabular.Text("region", func(c *schemas.ConstraintSpec) string { return c.Region }),
		tabular.Number("ram", func(c *schemas.ConstraintSpec) schemas.Decimal { return c.RAM }),
	}
	for i := 0; len(setup.Domain) > 0 && i < len(meshed); i++ {
		zone := home[meshed[i]].name
		columns = append(columns, tabular.Number("ptdf_"+zone, func(c *schemas.ConstraintSpec) schemas.Decimal { return c.PTDF[zone] }))
	}
	return columns
}

// An orderRow is one step.
type orderRow struct {
	day         schemas.Day
	participant string
	order       *schemas.OrderSpec
	period      int
	step        schemas.StepSpec
}

// orderColumns has the terms that generated orders use.
func orderColumns() []tabular.Column[orderRow] {
	columns := []tabular.Column[orderRow]{
		tabular.Date("day", func(r *orderRow) schemas.Day { return r.day }),
		tabular.Ordinal("period", func(r *orderRow) int { return r.period }),
		tabular.Text("zone", func(r *orderRow) string { return r.order.Zone }),
		tabular.Text("side", func(r *orderRow) schemas.Side { return r.order.Side }),
		tabular.Number("price", func(r *orderRow) schemas.Decimal { return r.step.Price }),
		tabular.Number("quantity", func(r *orderRow) schemas.Decimal { return r.step.Quantity }),
		tabular.Text("participant", func(r *orderRow) string { return r.participant }),
		tabular.Text("id", func(r *orderRow) string { return r.order.ID }),
		tabular.Text("node", func(r *orderRow) string { return r.order.Node }),
		tabular.Text("kind", func(r *orderRow) schemas.Kind { return r.order.Kind }),
	}
	for _, place := range []int{term.MaxMW, term.Efficiency, term.MinRatio, term.Parent, term.Group} {
		t := &term.All[place]
		columns = append(columns, tabular.Text(t.Name, func(r *orderRow) string { return t.InOrder(r.order) }))
	}
	return columns
}

func (m Market) writeOrders(folder *tablefile.Folder) error {
	table := tabular.NewWriter(folder.Output, "orders", orderColumns())
	for _, day := range m.Days() {
		recording, err := m.Day(day)
		if err != nil {
			return err
		}
		for _, sent := range recording.Submissions {
			submission, err := ingest.ParseSubmission(sent.Body)
			if err != nil {
				return err
			}
			for i := range submission.Orders {
				writeOrder(table, orderRow{day: day, participant: sent.Participant, order: &submission.Orders[i]})
			}
		}
	}
	return table.Close()
}

func writeOrder(table *tabular.Writer[orderRow], row orderRow) {
	own := schemas.PeriodSpec{Period: row.order.Period, Steps: row.order.Steps}
	for _, period := range append(row.order.Periods, own) {
		row.period = period.Period
		for _, row.step = range period.Steps {
			table.Write(&row)
		}
	}
}
