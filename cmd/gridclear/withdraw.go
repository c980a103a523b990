package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/schemas"
)

func init() { register(newWithdraw) }

type withdrawFlags struct {
	actFlags
	withdrawal schemas.Withdrawal
}

func newWithdraw() *cobra.Command {
	var f withdrawFlags
	cmd := &cobra.Command{
		Use:   "withdraw DAY --participant NAME (--order ID | --all)",
		Short: "Withdraw a participant's orders before the gate, as the operator",
		Long: "Withdraw a participant's orders before the gate, as the operator.\n\n" +
			"The participant gets a receipt, and may submit again. A desk cancels its own orders with submit.",
		Example: "  gridclear withdraw --market two-zones 2025-04-01 --participant gasco --order gas-17 --reason 'asked by phone'",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args, f.withdraw) },
	}
	f.actFlags.add(cmd, " and for the participant")
	cmd.Flags().StringVar(&f.withdrawal.Participant, "participant", "", "the `name` of the participant")
	cmd.Flags().StringArrayVar(&f.withdrawal.Orders, "order", nil, "withdraw the order with this `id`; may be repeated")
	cmd.Flags().BoolVar(&f.withdrawal.All, "all", false, "withdraw all of the participant's orders for the day")
	_ = cmd.MarkFlagRequired("participant") // the flag is there
	cmd.MarkFlagsOneRequired("order", "all")
	cmd.MarkFlagsMutuallyExclusive("order", "all")
	return cmd
}

func (f *withdrawFlags) withdraw(cmd *cobra.Command, operator *ingest.Client) error {
	f.withdrawal.Reason = f.reason
	receipt, err := f.send(cmd, func(ctx context.Context, day schemas.Day) (schemas.Receipt, error) {
		return operator.Withdraw(ctx, day, f.withdrawal)
	})
	if err != nil {
		return err
	}
	what := "all orders"
	if !f.withdrawal.All {
		what = strings.Join(f.withdrawal.Orders, ", ")
	}
	line := fmt.Sprintf("%s %s: withdrew %s, log sequence %d", f.day, f.withdrawal.Participant, what, receipt.Sequence)
	fmt.Fprintln(cmd.OutOrStdout(), printable(line))
	return nil
}
