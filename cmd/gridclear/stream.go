package main

import (
	"bufio"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/pipeline/replay"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// streamFlags are those of the commands that stream days through the pipeline.
type streamFlags struct {
	brokerFlags
	output outputFlags
	speed  float64
}

func (f *streamFlags) add(cmd *cobra.Command) {
	f.brokerFlags.add(cmd, "", "use the broker at this `URL`, and not an embedded one")
	f.output.add(cmd)
	cmd.Flags().Float64Var(&f.speed, "speed", 0, "pace the orders so that a day takes 24 hours divided by this `factor`")
}

// batchBytes returns the size of a submission. Small ones give a paced day many moments.
func (f *streamFlags) batchBytes() int {
	if f.speed > 0 {
		return 4 << 10
	}
	return 256 << 10
}

// stream replays a source, prints each day and writes the files.
func (f *streamFlags) stream(cmd *cobra.Command, source replay.Source) error {
	if !(f.speed >= 0) {
		return badInput(errors.New("--speed must not be negative"))
	}
	log := newLogger(cmd, zap.WarnLevel)
	sinks, err := f.output.sinks(cmd)
	if err != nil {
		return err
	}
	for _, s := range sinks {
		defer s.Abort()
	}
	conn, market, stop, err := f.start(source.Setup().Rules.ID, log)
	if err != nil {
		return err
	}
	defer stop()
	out := bufio.NewWriter(cmd.OutOrStdout())
	if f.url != "" {
		fmt.Fprintf(cmd.OutOrStdout(), "Running as market %s\n\n", market)
	}

	bar := newProgress(len(source.Days()))
	defer bar.clear()
	var failed []schemas.Day
	options := replay.Options{Market: market, Speed: f.speed, Private: f.output.out != "", Progress: bar.set, Log: log}
	err = replay.Run(cmd.Context(), conn, source, options, func(events []publish.Event) error {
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
	if err == nil && len(failed) > 0 {
		err = fmt.Errorf("some periods of %v failed", failed)
	}
	return err
}

// start returns a connection to a broker, and the id to run under there.
func (f *streamFlags) start(id string, log *zap.Logger) (conn *nats.Conn, market string, stop func(), err error) {
	if f.url != "" {
		// A market of its own, so that a replay never touches live trading.
		conn, err = f.connect(log)
		return conn, fmt.Sprintf("%.76s-replay-%s", id, strconv.FormatInt(time.Now().UnixMicro(), 36)), conn.Close, err
	}
	server, err := broker.Start(broker.Options{Log: log})
	if err != nil {
		return nil, "", nil, err
	}
	if conn, err = server.Connect(); err != nil {
		server.Close()
		return nil, "", nil, err
	}
	return conn, id, func() { conn.Close(); server.Close() }, nil
}
