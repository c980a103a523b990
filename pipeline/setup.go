package pipeline

import (
	"fmt"

	"github.com/gridclear/gridclear/clearing/nodal"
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
		network, err := matpower.Parse("the network", []byte(setup.Network))
		if err == nil {
			err = network.Suits(setup.Rules.NodalModel)
		}
		if err == nil {
			_, _, err = nodal.Outages(network, setup.Rules.Outages)
		}
		if err != nil {
			return err
		}
	}
	return checkBorders(setup.Rules, schemas.AllDays, setup.Borders())
}

// checkBorders checks a day's own borders, or the standing ones for [schemas.AllDays].
func checkBorders(rules schemas.Rules, day schemas.Day, borders schemas.Borders) error {
	standing := day == schemas.AllDays
	if standing {
		day = schemas.OrdinaryDay
	}
	trading, err := rules.On(day)
	if err != nil {
		return err
	}
	for _, list := range submission.Lists {
		if err := list.Validate(trading, borders, standing); err != nil {
			return fmt.Errorf("the %s: %w", list.Topic(), err)
		}
	}
	return nil
}
