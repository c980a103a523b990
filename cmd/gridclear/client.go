package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// marketFlag is --market: a market's id, its folder or its market.toml.
type marketFlag string

func (m *marketFlag) add(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(m), "market", schemas.DefaultRules().ID, "the market's `id`, or the path of its folder or its market.toml")
}

// path returns the file or folder that holds the market's rules, or "" if the flag
// is an id. A folder without a market.toml is taken for an id, if its name could be one.
func (m marketFlag) path() string {
	path := string(m)
	entries, _ := os.ReadDir(path) // it need not be a folder
	for _, entry := range entries {
		if strings.TrimSuffix(strings.ToLower(entry.Name()), ".gz") == "market.toml" {
			return filepath.Join(path, entry.Name())
		}
	}
	if _, err := os.Stat(path); err != nil || schemas.CheckMarketID(path) == nil {
		return ""
	}
	return path
}

func (m marketFlag) id() (string, error) {
	path := m.path()
	if path == "" {
		return string(m), badInput(schemas.CheckMarketID(string(m)))
	}
	market, err := folder.Open([]string{path}, folder.Options{SkipOrders: true})
	if err != nil {
		return "", badInput(err)
	}
	return market.Setup().Rules.ID, market.Close()
}

// clientFlags name a market on a running broker.
type clientFlags struct {
	brokerFlags
	market marketFlag
}

func (f *clientFlags) add(cmd *cobra.Command) {
	f.addRunning(cmd)
	f.market.add(cmd)
}

// open returns a connection and the market's id.
func (f *clientFlags) open(cmd *cobra.Command) (*nats.Conn, string, error) {
	id, err := f.market.id()
	if err != nil {
		return nil, "", err
	}
	conn, err := f.connect(newLogger(cmd, zap.WarnLevel))
	return conn, id, err
}

// with calls use with a connection and the market's id.
func (f *clientFlags) with(cmd *cobra.Command, use func(conn *nats.Conn, market string) error) error {
	conn, market, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer conn.Close()
	err = use(conn, market)
	guessed := market == schemas.DefaultRules().ID && !cmd.Flags().Changed("market")
	if err != nil && guessed && (errors.Is(err, broker.ErrNoMarket) || wasRefused(conn)) {
		err = fmt.Errorf("%w: name the market with --market", err)
	}
	return err
}

// withClient calls use with a client that submits to the market.
func (f *clientFlags) withClient(cmd *cobra.Command, use func(*ingest.Client) error) error {
	return f.with(cmd, func(conn *nats.Conn, market string) error {
		client, err := ingest.NewClient(conn, market)
		if err != nil {
			return err
		}
		return use(client)
	})
}

// withReader calls use with a reader of the market's results.
func (f *clientFlags) withReader(cmd *cobra.Command, use func(*publish.Reader) error) error {
	return f.with(cmd, func(conn *nats.Conn, market string) error {
		reader, err := publish.NewReader(conn, market)
		if err != nil {
			return err
		}
		return use(reader)
	})
}
