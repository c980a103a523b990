package ingest

import (
	"fmt"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/ingest/matpower"
	"github.com/gridclear/gridclear/internal/market/orderbook"
	"github.com/gridclear/gridclear/internal/market/submission"
	"github.com/gridclear/gridclear/schemas"
)

// Input returns the day, ready for [day.Clear], that a market with this setup would hold
// after taking the recording. It needs no broker, and no clock has a say. Whatever the market
// would reject is an error, since the prices would then be those of another book.
func (r Recording) Input(setup schemas.Setup, name schemas.Day) (*day.Input, error) {
	books, err := r.books(setup, name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &day.Input{Trading: books.Trading, Books: books.All(), DayWide: books.DayWide()}, nil
}

func (r Recording) books(setup schemas.Setup, name schemas.Day) (*orderbook.Books, error) {
	if len(r.Submissions) == 0 {
		return nil, submission.Reject("submissions", "are missing: a market read from files has them only after its Prepare")
	}
	trading, err := openDay(setup, name)
	if err != nil {
		return nil, err
	}
	if err := submission.ValidateBorders(trading, setup.Borders(), true); err != nil {
		return nil, err
	}
	if err := submission.ValidateBorders(trading, r.Borders(), false); err != nil {
		return nil, err
	}
	in := intake{trading: trading, taken: map[submissionKey]bool{}}
	for i, sent := range r.Submissions {
		if err := in.take(sent); err != nil {
			return nil, fmt.Errorf("submission %d, of %.40q: %w", i+1, sent.Participant, err)
		}
	}
	return in.accounts.Books(trading, setup.Borders(), r.Borders()), nil
}

// openDay applies a setup's rules and network to one day.
func openDay(setup schemas.Setup, name schemas.Day) (*schemas.TradingDay, error) {
	trading, err := setup.Rules.On(name)
	if err != nil || setup.Network == "" {
		return trading, err
	}
	network, err := matpower.Parse("the network", []byte(setup.Network))
	if err == nil {
		err = network.Suits(setup.Rules.NodalModel)
	}
	if err != nil {
		return nil, err
	}
	trading.Nodes = network.Nodes()
	return trading, nil
}

// An intake takes one day's submissions in turn.
type intake struct {
	trading  *schemas.TradingDay
	accounts orderbook.Accounts
	taken    map[submissionKey]bool
	// The memory of these serves one submission after another.
	parser submission.Parser
	change submission.Change
}

type submissionKey struct{ participant, id string }

func (in *intake) take(sent Encoded) error {
	if err := schemas.CheckName(sent.Participant); err != nil {
		return submission.Reject("participant", "%v", err)
	}
	s, err := in.parser.Parse(sent.Body)
	if err != nil {
		return err
	}
	if s.ID != "" {
		if err := schemas.CheckName(s.ID); err != nil {
			return submission.Reject("submission", "%v", err)
		}
		key := submissionKey{sent.Participant, s.ID}
		if in.taken[key] { // a repeat changes nothing
			return nil
		}
		in.taken[key] = true
	}
	_, err = in.accounts.Submit(in.trading, sent.Participant, s, &in.change)
	return err
}
