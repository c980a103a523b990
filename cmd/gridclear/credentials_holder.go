package main

import (
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker/access"
	"github.com/gridclear/gridclear/schemas"
)

// identify checks a --participant, and fills it in from the credential if it is not given.
// The holder is zero unless the credential was looked at, and is a participant's.
func (f *clientFlags) identify(cmd *cobra.Command, participant *string) (holder access.Holder, err error) {
	if err := checkParticipant(*participant); err != nil || f.creds == "" {
		return holder, badInput(err)
	}
	if *participant != "" && cmd.Flags().Changed("market") {
		return holder, nil
	}
	conn, err := f.connect(zap.NewNop()) // a broker may refuse the question, which is no fault
	if err != nil {
		return holder, err
	}
	defer conn.Close()
	holder = access.Identify(cmd.Context(), conn, f.creds)
	if *participant == "" {
		*participant = holder.Name
	}
	return holder, nil
}

// adoptMarket takes the credential's market if nothing else has named one.
func (f *clientFlags) adoptMarket(cmd *cobra.Command, holder access.Holder) {
	if holder.Market != "" && !cmd.Flags().Changed("market") && string(f.market) == schemas.DefaultRules().ID {
		f.market = marketFlag(holder.Market)
	}
}
