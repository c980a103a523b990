package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/broker/access"
)

func init() { register(newCredentials) }

type credentialsFlags struct {
	market                                   marketFlag
	participants, revoke, revokeToken, renew []string
}

func newCredentials() *cobra.Command {
	var f credentialsFlags
	cmd := &cobra.Command{
		Use:   "credentials DIR",
		Short: "Make, renew and revoke a market's credentials",
		Long: "Make, renew and revoke a market's credentials.\n\n" +
			"The folder gets those that it lacks: the pipeline's, the operator's, a subscriber's,\n" +
			"the web password, and for each participant named a key for NATS and a token for HTTP.\n" +
			"Give the folder to serve --auth, and include its accounts.conf in an outside broker's\n" +
			"configuration. After a change, send SIGHUP to serve, and twice to each outside server.",
		Example: "  gridclear credentials auth --market two-zones --participant gasco --participant windco\n" +
			"  gridclear credentials auth --market two-zones --revoke windco --renew operator",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.update(cmd.OutOrStdout(), args[0]) },
	}
	f.market.add(cmd)
	cmd.Flags().StringArrayVar(&f.participants, "participant", nil, "give a credential and a token to the participant with this `name`")
	cmd.Flags().StringArrayVar(&f.revoke, "revoke", nil,
		"withdraw the credential and the token of the participant with this `name`; with --participant, replace them")
	cmd.Flags().StringArrayVar(&f.revokeToken, "revoke-token", nil,
		"withdraw only the token of the participant with this `name`; with --participant, replace it")
	cmd.Flags().StringSliceVar(&f.renew, "renew", nil, "replace the credential of this `role`: pipeline, operator, subscriber or web")
	return cmd
}

func (f *credentialsFlags) update(w io.Writer, dir string) error {
	market, err := f.market.id()
	if err != nil {
		return err
	}
	roster, err := access.Open(dir)
	if err == nil {
		err = f.change(roster, market)
	}
	if err != nil {
		return badInput(err)
	}
	made, err := roster.Save()
	if err != nil {
		return err
	}
	for _, name := range made {
		fmt.Fprintln(w, "made", filepath.Join(dir, name))
	}
	fmt.Fprintln(w, "wrote", filepath.Join(dir, access.ConfigFile))
	return nil
}

// change brings the roster to what the flags ask, and gives it what it lacks.
func (f *credentialsFlags) change(roster *access.Roster, market string) error {
	holders := []access.Holder{{Role: access.Pipeline}, {Role: access.Operator, Market: market}, {Role: access.Subscriber, Market: market}}
	if err := f.withdraw(roster, market, holders); err != nil {
		return err
	}
	for _, name := range f.participants {
		holders = append(holders, access.Holder{Role: access.Participant, Market: market, Name: name})
	}
	for _, holder := range holders {
		if err := roster.Issue(holder); err != nil {
			return err
		}
		if holder.Role == access.Participant {
			roster.IssueToken(holder)
		}
	}
	roster.IssueWeb()
	return nil
}

// withdraw takes out of the roster what is to be revoked or renewed.
func (f *credentialsFlags) withdraw(roster *access.Roster, market string, standard []access.Holder) (err error) {
	for _, name := range f.revokeToken {
		err = errors.Join(err, roster.RevokeToken(access.Holder{Role: access.Participant, Market: market, Name: name}))
	}
	for _, name := range f.revoke {
		err = errors.Join(err, roster.Revoke(access.Holder{Role: access.Participant, Market: market, Name: name}))
	}
	for _, role := range f.renew {
		switch i := slices.IndexFunc(standard, func(h access.Holder) bool { return string(h.Role) == role }); {
		case i >= 0:
			err = errors.Join(err, roster.Revoke(standard[i]))
		case role == "web":
			roster.RevokeWeb()
		default:
			return fmt.Errorf("--renew %s is not one of pipeline, operator, subscriber and web", role)
		}
	}
	return err
}
