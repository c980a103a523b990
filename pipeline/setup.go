package pipeline

import (
	"fmt"

	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/market/orderbook"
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
	return checkCapacities(setup.Rules, schemas.AllDays, orderbook.Capacities{Links: setup.Links, Domain: setup.Domain})
}

// checkCapacities checks a day's own links and domain, or the standing ones for [schemas.AllDays].
func checkCapacities(rules schemas.Rules, day schemas.Day, capacities orderbook.Capacities) error {
	standing := day == schemas.AllDays
	if standing {
		day = schemas.OrdinaryDay
	}
	trading, err := rules.On(day)
	if err != nil {
		return err
	}
	if err := submission.ValidateLinks(trading, capacities.Links, standing); err != nil {
		return fmt.Errorf("the links: %w", err)
	}
	if err := submission.ValidateDomain(trading, capacities.Domain, standing); err != nil {
		return fmt.Errorf("the domain: %w", err)
	}
	return nil
}
