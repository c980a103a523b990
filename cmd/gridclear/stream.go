package main

import (
	"bufio"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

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
	// everyPeriod prints a long replay as a short one.
	everyPeriod bool
	// These open the market to others.
	serve  bool
	web    webFlags
	listen string
}

func (f *streamFlags) add(cmd *cobra.Command) {
	f.brokerFlags.add(cmd, "", "use the broker at this `URL`, and not an embedded one")
	f.output.add(cmd)
	cmd.Flags().Float64Var(&f.speed, "speed", 0, "pace the orders so that a day takes 24 hours divided by this `factor`")
	cmd.Flags().BoolVar(&f.everyPeriod, "every-period", false, "print each period's prices, even for more than a week of days")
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

// sinks opens the files that the flags ask for, the report beside them, and the comparison.
// The files come first, since they may be refused, and the folder must then stay as it was.
func (f *streamFlags) sinks(cmd *cobra.Command) ([]sink, error) {
	sinks, err := f.output.sinks(cmd)
	if err != nil {
		return sinks, err
	}
	if f.output.out != "" {
		report, err := desk.CreateReport(filepath.Join(f.output.out, "report.html"))
		if err != nil {
			return sinks, badInput(err)
		}
		sinks = append(sinks, report)
	}
	if f.output.comparison != nil {
		sinks = append(sinks, f.output.comparison)
	}
	return sinks, nil
}

// replay sends all days, and returns those in which a period failed.
func (f *streamFlags) replay(cmd *cobra.Command, v *venue, source pipeline.Source, sinks []sink) (failed []schemas.Day, err error) {
	out := bufio.NewWriter(cmd.OutOrStdout())
	bar := newProgress(len(source.Days()), "streaming orders")
	defer bar.clear()
	show := f.dayPrinter(len(source.Days()))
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
		show(out, day)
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

// start connects to the outside broker, or else starts a temporary one.
func (f *streamFlags) start(id string, log *zap.Logger) (*venue, error) {
	if f.url == "" {
		return embeddedVenue(id, pipeline.BrokerOptions{Listen: f.listen, Credentials: f.web.guard.dir, TLS: f.web.guard.tls(), Log: log})
	}
	// A market of its own, so that a replay never touches live trading.
	id = fmt.Sprintf("%.76s-replay-%s", id, strconv.FormatInt(time.Now().UnixMicro(), 36))
	return outsideVenue(id, &f.brokerFlags, log)
}

// open lets browsers and desks in, and says where.
func (f *streamFlags) open(cmd *cobra.Command, v *venue) error {
	url, err := v.listen(f.url, f.listen, &f.web.guard)
	if err != nil {
		return err
	}
	if v.site, err = f.web.start(cmd, v, &f.brokerFlags, v.market); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The page is at %s\nDesks connect with --nats %s --market %s\n\n", v.site.url, url, v.market)
	return nil
}

// linger keeps the market running after the last day, for what-ifs and further orders.
func (v *venue) linger(cmd *cobra.Command) error {
	market, err := pipeline.Open(cmd.Context(), v.conn, v.market, pipeline.Options{Log: v.log})
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "The page stays up at %s until you press Ctrl-C.\n", v.site.url)
	return market.Run(cmd.Context())
}
