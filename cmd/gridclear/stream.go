package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

// streamFlags are those of the commands that stream days through the pipeline.
type streamFlags struct {
	brokerFlags
	output outputFlags
	speed  float64
	// These open the market to others.
	serve  bool
	web    webFlags
	listen string
}

func (f *streamFlags) add(cmd *cobra.Command) {
	f.brokerFlags.add(cmd, "", "use the broker at this `URL`, and not an embedded one")
	f.output.add(cmd)
	cmd.Flags().Float64Var(&f.speed, "speed", 0, "pace the orders so that a day takes 24 hours divided by this `factor`")
	cmd.Flags().BoolVar(&f.serve, "serve", false, "serve the page, the API and the broker, until interrupted")
	f.web.add(cmd)
	f.web.guard.add(cmd)
	cmd.Flags().StringVar(&f.listen, "listen", "127.0.0.1:0", "with --serve, the `HOST:PORT` of the embedded broker; port 0 is a free one")
	cmd.MarkFlagsMutuallyExclusive("listen", "nats")
}

// batchBytes returns the size of a submission. Small ones give a paced day many moments.
func (f *streamFlags) batchBytes() int {
	if f.speed > 0 {
		return 4 << 10
	}
	return 256 << 10
}

// stream replays a source, prints each day and writes the files.
func (f *streamFlags) stream(cmd *cobra.Command, source pipeline.Source) error {
	if !(f.speed >= 0) {
		return badInput(errors.New("--speed must not be negative"))
	}
	for _, name := range []string{"http", "listen", "auth", "tls-cert"} {
		if !f.serve && cmd.Flags().Changed(name) {
			return badInput(fmt.Errorf("--%s goes with --serve", name))
		}
	}
	if err := errors.Join(f.web.guard.load(), f.web.check()); err != nil {
		return badInput(err)
	}
	sinks, err := f.sinks(cmd)
	for _, s := range sinks {
		defer s.Abort()
	}
	if err != nil {
		return err
	}
	v, err := f.start(source.Setup().Rules.ID, newLogger(cmd, zap.WarnLevel))
	if err != nil {
		return err
	}
	defer v.close()
	if f.url != "" {
		fmt.Fprintf(cmd.OutOrStdout(), "Running as market %s\n\n", v.market)
	}

	failed, err := f.replay(cmd, v, source, sinks)
	if f.serve && err == nil {
		err = v.linger(cmd)
	}
	if f.serve && cmd.Context().Err() != nil {
		err = nil // an interrupt is how serving ends
	}
	if err == nil && len(failed) > 0 {
		err = fmt.Errorf("some periods of %v failed", failed)
	}
	return err
}

// sinks opens the files that the flags ask for, and the report beside them.
func (f *streamFlags) sinks(cmd *cobra.Command) ([]sink, error) {
	sinks, err := f.output.sinks(cmd)
	if err != nil || f.output.out == "" {
		return sinks, err
	}
	report, err := desk.CreateReport(filepath.Join(f.output.out, "report.html"))
	if err != nil {
		return sinks, badInput(err)
	}
	return append([]sink{report}, sinks...), nil
}

// replay sends all days, and returns those in which a period failed.
func (f *streamFlags) replay(cmd *cobra.Command, v *venue, source pipeline.Source, sinks []sink) (failed []schemas.Day, err error) {
	out := bufio.NewWriter(cmd.OutOrStdout())
	bar := newProgress(len(source.Days()))
	defer bar.clear()
	options := pipeline.ReplayOptions{Market: v.market, Speed: f.speed, Everything: f.output.out != "", Discard: f.url == "" && !f.serve,
		Progress: bar.set, Log: v.log}
	if f.serve {
		options.Started = func() error { return f.open(cmd, v) }
	}
	err = pipeline.Replay(cmd.Context(), v.conn, source, options, func(events []publish.Event) error {
		day, err := publish.Decode(events)
		if err != nil {
			return err
		}
		if day.Summary.Status != schemas.StatusOK {
			failed = append(failed, day.Summary.Day)
		}
		bar.clear()
		printDay(out, day)
		err = out.Flush()
		for _, s := range sinks {
			err = errors.Join(err, s.Add(day))
		}
		return err
	})
	for _, s := range sinks {
		if err == nil {
			err = s.Commit()
		}
	}
	return failed, err
}

// A venue is where a replay runs: a broker, and the id to run under there.
type venue struct {
	conn   *nats.Conn
	market string
	log    *zap.Logger
	// server is nil on an outside broker, and site until the page is served.
	server *broker.Embedded
	site   *site
}

func (f *streamFlags) start(id string, log *zap.Logger) (v *venue, err error) {
	v = &venue{market: id, log: log}
	if f.url != "" {
		// A market of its own, so that a replay never touches live trading.
		v.market = fmt.Sprintf("%.76s-replay-%s", id, strconv.FormatInt(time.Now().UnixMicro(), 36))
		v.conn, err = f.connect(log)
		return v, err
	}
	options := broker.Options{Listen: f.listen, Accounts: f.web.guard.accounts(), TLS: f.web.guard.tls(), Log: log}
	v.server, v.conn, err = startEmbedded(options)
	return v, err
}

// open lets browsers and desks in, and says where.
func (f *streamFlags) open(cmd *cobra.Command, v *venue) (err error) {
	var url string
	if v.server != nil {
		if url, err = v.server.Listen(); err != nil {
			return fmt.Errorf("--listen: %w", err)
		}
		f.web.guard.warnIfPlain(f.listen, v.log)
	}
	page, err := desk.New(v.conn, v.market)
	if err != nil {
		return err
	}
	if v.site, err = f.web.start(cmd, page, v.log); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The page is at %s\nDesks connect with --nats %s --market %s\n\n", v.site.url, cmp.Or(url, redacted(f.url)), v.market)
	return nil
}

// linger keeps the market running after the last day, for what-ifs and further orders.
func (v *venue) linger(cmd *cobra.Command) error {
	p, err := pipeline.New(v.conn, pipeline.Config{Market: v.market, Log: v.log})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The page stays up at %s until you press Ctrl-C.\n", v.site.url)
	return p.Run(cmd.Context())
}

func (v *venue) close() {
	if v.site != nil {
		v.site.stop()
	}
	v.conn.Close()
	if v.server != nil {
		v.server.Close()
	}
}
