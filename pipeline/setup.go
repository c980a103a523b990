package pipeline

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Ingest rejects a faulty control event and goes on without it, so the market would clear under other rules or
// links than its caller gave. What is to be written to the log is therefore checked first.

func checkSetup(market string, setup schemas.Setup) error {
	setup.Rules.ID = market
	if err := setup.Rules.Validate(); err != nil {
		return fmt.Errorf("the rules: %w", err)
	}
	if setup.Network != "" {
		if _, err := matpower.Parse("the network", []byte(setup.Network)); err != nil {
			return err
		}
	}
	return checkLinks(setup.Rules, schemas.AllDays, setup.Links)
}

// checkLinks checks a day's own links, or the standing ones for [schemas.AllDays].
func checkLinks(rules schemas.Rules, day schemas.Day, links []schemas.LinkSpec) error {
	standing := day == schemas.AllDays
	if standing {
		day = schemas.OrdinaryDay
	}
	trading, err := rules.On(day)
	if err != nil {
		return err
	}
	if err := submission.ValidateLinks(trading, links, standing); err != nil {
		return fmt.Errorf("the links: %w", err)
	}
	return nil
}
