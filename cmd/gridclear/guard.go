package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/broker/access"
	"github.com/gridclear/gridclear/pipeline"
)

// A guard is the credentials and the certificate of what a process listens on. Its
// zero value has neither.
type guard struct {
	dir, certFile, keyFile string

	roster      atomic.Pointer[access.Roster]
	certificate atomic.Pointer[tls.Certificate]
	// pages, once they are served, have their own copies of the credentials.
	pages []*pipeline.Site
}

func (g *guard) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&g.dir, "auth", "", "require the credentials of this `folder`, which gridclear credentials makes")
	cmd.Flags().StringVar(&g.certFile, "tls-cert", "", "serve NATS and HTTP over TLS, with the certificate in this PEM `file`")
	cmd.Flags().StringVar(&g.keyFile, "tls-key", "", "the PEM `file` with the certificate's key")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
}

func (g *guard) load() error {
	if g.dir != "" {
		roster, err := access.Load(g.dir)
		if err != nil {
			return err
		}
		g.roster.Store(roster)
	}
	for _, page := range g.pages {
		if err := page.Reload(); err != nil {
			return err
		}
	}
	if g.certFile != "" {
		certificate, err := tls.LoadX509KeyPair(g.certFile, g.keyFile)
		if err != nil {
			return fmt.Errorf("--tls-cert %s: %w", g.certFile, err)
		}
		g.certificate.Store(&certificate)
	}
	return nil
}

func (g *guard) tls() *tls.Config {
	if g.certFile == "" {
		return nil
	}
	return &tls.Config{
		MinVersion:     tls.VersionTLS12,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return g.certificate.Load(), nil },
	}
}

// warnIfPlain warns of an address beyond loopback that has no TLS.
func (g *guard) warnIfPlain(address string, log *zap.Logger) {
	if g.certFile == "" && !broker.IsLoopback(address) {
		log.Warn("listening beyond loopback without TLS: anyone on the path can read the traffic", zap.String("address", address))
	}
}

// catchHangups keeps SIGHUP from ending the process. One that comes early waits in the channel.
func catchHangups() <-chan os.Signal {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	return hangups
}

// reloadOnHangup loads the files again on each SIGHUP, until the context ends.
// The server is nil with an outside broker.
func (g *guard) reloadOnHangup(ctx context.Context, hangups <-chan os.Signal, server *pipeline.Broker, log *zap.Logger) {
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-hangups:
			}
			err := g.load()
			if err == nil && server != nil {
				err = server.Reload()
			}
			if err != nil {
				log.Error("reloading failed", zap.Error(err))
			} else {
				log.Info("reloaded")
			}
		}
	}()
}
