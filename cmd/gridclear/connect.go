package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/pipeline"
)

// brokerFlags say how to reach a broker.
type brokerFlags struct {
	url, creds, authority, domain string
}

func (f *brokerFlags) add(cmd *cobra.Command, url, usage string) {
	cmd.Flags().StringVar(&f.url, "nats", url, usage)
	cmd.Flags().StringVar(&f.creds, "creds", os.Getenv("NATS_CREDS"),
		"the `file` with the credential for the broker; NATS_CREDS sets the default")
	cmd.Flags().StringVar(&f.authority, "tls-ca", os.Getenv("NATS_CA"),
		"require TLS of the broker, signed by the authority in this PEM `file`; NATS_CA sets the default")
	cmd.Flags().StringVar(&f.domain, "js-domain", os.Getenv("NATS_JS_DOMAIN"),
		"use the JetStream of this `domain`, if the broker is a leaf node; NATS_JS_DOMAIN sets the default")
}

// addRunning adds the flags of a command that needs a broker to be running.
func (f *brokerFlags) addRunning(cmd *cobra.Command) {
	f.add(cmd, cmp.Or(os.Getenv("NATS_URL"), nats.DefaultURL), "the broker's `URL`; NATS_URL sets the default")
}

// identity returns the options for the credential and the authority.
func (f *brokerFlags) identity() (options []nats.Option, err error) {
	if f.authority != "" {
		options = append(options, nats.RootCAs(f.authority))
		if err := options[0](new(nats.Options)); err != nil { // which reads the file
			return nil, fmt.Errorf("--tls-ca %s: %w", f.authority, err)
		}
	}
	if f.creds != "" {
		credential, err := readCredential(f.creds)
		if err != nil {
			return nil, fmt.Errorf("--creds %s: %w", f.creds, err)
		}
		options = append(options, credential)
	}
	return options, nil
}

func readCredential(path string) (nats.Option, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if bytes.Contains(text, []byte("NATS USER JWT")) { // of a broker that has an operator
		return nats.UserCredentials(path), nil
	}
	return nats.NkeyOptionFromSeed(path)
}

// connect connects, and from then on reconnects for as long as it takes.
func (f *brokerFlags) connect(log *zap.Logger) (*nats.Conn, error) {
	options, err := f.identity()
	if err != nil {
		return nil, badInput(err)
	}
	conn, err := nats.Connect(f.url, append(options,
		nats.Name("gridclear"), nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond), nats.PingInterval(10*time.Second),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the broker", zap.Error(err))
			}
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) { log.Info("reconnected", zap.String("url", conn.ConnectedUrlRedacted())) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("the broker refused", zap.Error(err)) }),
	)...)
	if err != nil {
		return nil, fmt.Errorf("connecting to %s: %w", redacted(f.url), err)
	}
	if err := pipeline.SetDomain(conn, f.domain); err != nil {
		conn.Close()
		return nil, badInput(fmt.Errorf("--js-domain: %w", err))
	}
	return conn, nil
}

// wasRefused reports whether the connection has asked for more than its credential
// allows. The broker says that apart from the request, which only times out.
func wasRefused(conn *nats.Conn) bool {
	return errors.Is(conn.LastError(), nats.ErrPermissionViolation)
}

// redacted returns a list of URLs without their passwords and tokens. It does not
// parse them, since NATS takes one without a scheme, and an error shows a faulty one.
func redacted(urls string) string {
	list := strings.Split(urls, ",")
	for i, url := range list {
		if at := strings.LastIndex(url, "@"); at >= 0 {
			list[i] = urlScheme.FindString(url) + url[at+1:]
		}
	}
	return strings.Join(list, ",")
}

var urlScheme = regexp.MustCompile(`^ *[a-z]+://`)

// checkReplicas refuses a number of replicas that the broker cannot hold. 0 is the default.
func checkReplicas(replicas int, embedded bool) error {
	switch {
	case replicas < 0 || replicas > 5:
		return errors.New("--replicas must be 1 to 5")
	case replicas > 1 && embedded:
		return errors.New("--replicas needs a cluster: give its address with --nats")
	}
	return nil
}
