package counter

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// read turns a body into messages. As on the command line, its start says whether it is JSON.
func (p *post) read(ctx context.Context, body []byte) error {
	text := bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	switch {
	case len(text) == 0:
		return route.Fail(http.StatusBadRequest, `the body is empty: to cancel all orders, send {"replace": true}`)
	case text[0] == '{':
		return p.readJSON(text)
	case bytes.HasPrefix(body, []byte("PK")) || bytes.HasPrefix(body, []byte("\x1f\x8b")): // which could unpack to any size
		return route.Fail(http.StatusUnsupportedMediaType, "the body is packed, or a workbook: send JSON or CSV")
	}
	return p.readTable(ctx, body)
}

func (p *post) readJSON(body []byte) error {
	if !p.replace && len(body) <= ingest.MaxSubmissionBytes {
		p.messages = []ingest.Encoded{{Participant: p.participant, Body: body}}
		return nil
	}
	s, err := ingest.ParseSubmission(body)
	switch {
	case err != nil:
		return err
	case !p.replace && !s.Replace:
		return route.Fail(http.StatusRequestEntityTooLarge,
			"a submission may have %d bytes, unless it replaces the book", ingest.MaxSubmissionBytes)
	case len(s.Cancel) > 0 || s.Parts != 0:
		return submission.Reject("replace", "makes a whole book, which has only orders, and no cancel or parts")
	case len(s.Orders) == 0 && !s.Replace:
		return submission.Reject("orders", `are missing: to cancel all, send {"replace": true}`)
	}
	p.replace = true
	return p.encode(s.ID, s.Orders)
}

func (p *post) encode(id string, orders []schemas.OrderSpec) (err error) {
	if p.replace {
		p.messages, err = ingest.Replacement(p.participant, id, orders)
	} else {
		p.messages, err = ingest.Batch(p.participant, orders, ingest.MaxSubmissionBytes)
	}
	if err != nil {
		return route.Fail(http.StatusRequestEntityTooLarge, "%v", err)
	}
	return nil
}

// readTable reads an order file by the day's live rules. The readers take files, so it lies in one for that long.
func (p *post) readTable(ctx context.Context, body []byte) error {
	trading, err := p.client.Rules(ctx, p.day, p.participant)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "gridclear-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }() // nothing else can be done about it
	path := filepath.Join(dir, "orders.csv")
	if err := os.WriteFile(path, body, 0o600); err != nil {
		return err
	}
	unplaced := strings.NewReplacer(path+" line", "line", path+": ", "", path, "the table").Replace
	p.table.Note = func(warning string) { p.warnings = append(p.warnings, unplaced(warning)) }
	portfolio, err := p.portfolioIn(path, &trading.Rules)
	if err != nil {
		if !errors.As(err, new(*route.Problem)) {
			err = route.Fail(http.StatusBadRequest, "%s", unplaced(err.Error()))
		}
		return err
	}
	p.explain = func(err error) error { return errors.New(unplaced(portfolio.Explain(err).Error())) }
	if err := p.warnOfDoubling(ctx, portfolio); err != nil {
		return err
	}
	return p.encode("", portfolio.Orders)
}

// portfolioIn refuses a file with rows for another day or participant.
func (p *post) portfolioIn(path string, rules *schemas.Rules) (*folder.Portfolio, error) {
	settings := []string{"period=" + rules.Period, "timezone=" + rules.Timezone, "price_unit=" + rules.PriceUnit}
	market, err := folder.Open([]string{path}, folder.Options{Set: settings, Table: p.table})
	if err != nil {
		return nil, err
	}
	defer func() { _ = market.Close() }() // it holds only temporary files
	if err := market.NeedOrders(); err != nil {
		return nil, err
	}
	for _, day := range market.Days() {
		if day != p.day {
			return nil, fmt.Errorf("the table has rows for %s, and is sent for %s", day, p.day)
		}
	}
	portfolios, err := market.Portfolios(p.day, p.participant)
	if err != nil {
		return nil, err
	}
	for _, portfolio := range portfolios {
		if portfolio.Participant != p.participant {
			return nil, route.Fail(http.StatusForbidden, "the table has rows of %s, and is sent as %s", portfolio.Participant, p.participant)
		}
	}
	return portfolios[0], nil
}

func (p *post) warnOfDoubling(ctx context.Context, portfolio *folder.Portfolio) error {
	if p.replace || len(portfolio.Unnamed) == 0 {
		return nil
	}
	book, err := p.client.Orders(ctx, p.day, p.participant)
	if err != nil {
		return err
	}
	if warning := portfolio.Doubling(book, nil); warning != "" {
		p.warnings = append(p.warnings, warning+": to make the table the whole book, send it as a replacement")
	}
	return nil
}
