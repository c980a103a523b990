package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/ingest/synthetic"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/schemas"
)

// italy serves the Italian market while use runs.
func (b *bench) italy(settings []string, use func(*servedMarket, pipeline.Source) error) error {
	path := filepath.Join(b.data, "italy")
	source, err := folder.Open([]string{path}, folder.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = source.Close() }()
	if err := source.Prepare(256 << 10); err != nil {
		return err
	}
	return b.serve(path, settings, func(m *servedMarket) error { return use(m, source) })
}

// eachDay returns the median over a source's days of what measure says of each,
// once its orders are in.
func eachDay(m *servedMarket, source pipeline.Source, measure func(schemas.Day) (float64, error)) (float64, error) {
	days := source.Days()
	figures, err := medians(len(days), func(i int) ([]float64, error) {
		if err := m.submitDay(source, days[i]); err != nil {
			return nil, err
		}
		figure, err := measure(days[i])
		return []float64{figure}, err
	})
	if err != nil {
		return 0, err
	}
	return figures[0], nil
}

func (b *bench) italyLive() ([]row, error) {
	figures, err := medians(b.unsteadyRuns(), func(int) ([]float64, error) {
		var took float64
		err := b.italy(nil, func(m *servedMarket, source pipeline.Source) (err error) {
			took, err = eachDay(m, source, m.close)
			return err
		})
		return []float64{took}, err
	})
	if err != nil {
		return nil, err
	}
	return []row{within("Gate closure to the last result, an Italian day", figures[0], 0.05)}, nil
}

func (b *bench) continent() ([]row, error) {
	var figures [2][]float64
	for i, steps := range []int{1_000_000, 10_000_000} {
		source := synthetic.Market{Seed: 1, Zones: 60, Period: "15m", Steps: steps, BatchBytes: 256 << 10}
		links := "from,to,capacity\n"
		for _, l := range source.Setup().Links {
			links += fmt.Sprintf("%s,%s,%s\n", l.From, l.To, l.Capacity)
		}
		path := filepath.Join(b.dir, "continent.csv")
		recording, err := source.Day(firstDay)
		if err := errors.Join(err, os.WriteFile(path, []byte(links), 0o644)); err != nil {
			return nil, err
		}
		figures[i], err = medians(min(3, b.runs), func(int) (result []float64, err error) {
			err = b.serve(path, []string{"period=15m"}, func(m *servedMarket) error {
				if err := m.submit(firstDay, recording.Submissions); err != nil {
					return err
				}
				took, err := m.close(firstDay)
				result = []float64{took, peakMemory(m.cmd.Process.Pid)}
				return err
			})
			return result, err
		})
		if err != nil {
			return nil, err
		}
	}
	one, ten := figures[0], figures[1]
	return []row{
		{
			"The same, a continent: 60 meshed zones, 96 periods, 1,000,000 steps", seconds(one[0]) + " in " + mebibytes(one[1]), "",
			"1.5 s in 1 GiB", one[0] <= 1.5 && one[1] <= 1<<30,
		},
		{
			"Ten times that day", fmt.Sprintf("%s in %s: %.1f and %.1f times", seconds(ten[0]), mebibytes(ten[1]), ten[0]/one[0], ten[1]/one[1]), "",
			"12 times both", ten[0] <= 12*one[0] && ten[1] <= 12*one[1],
		},
	}, nil
}

// subscribers measures, for each price, from when it is first seen or stored until
// the last of 200 connections has it. A day's figure is that of its slowest price.
func (b *bench) subscribers() ([]row, error) {
	const count = 200
	var took float64
	err := b.italy(nil, func(m *servedMarket, source pipeline.Source) (err error) {
		var mu sync.Mutex
		var arrivals sync.WaitGroup
		first := map[string]time.Time{}
		last := map[string]time.Time{}
		note := func(key string, at time.Time) {
			mu.Lock()
			defer mu.Unlock()
			if earlier, ok := first[key]; !ok || at.Before(earlier) {
				first[key] = at
			}
			if at.After(last[key]) {
				last[key] = at
			}
			arrivals.Done()
		}
		for range count {
			conn, err := nats.Connect(m.url)
			if err != nil {
				return err
			}
			defer conn.Close()
			_, err = conn.Subscribe(m.subjects.Join("results.*.final.prices.*"), func(msg *nats.Msg) { note(periodOf(msg), time.Now()) })
			if err := errors.Join(err, conn.Flush()); err != nil {
				return err
			}
		}
		if _, err := m.conn.Subscribe(m.subjects.Join("stored.*.final.prices.*"), func(msg *nats.Msg) {
			stored, _ := time.Parse(time.RFC3339Nano, msg.Header.Get("Nats-Time-Stamp"))
			note(periodOf(msg), stored)
		}); err != nil {
			return err
		}
		took, err = eachDay(m, source, func(day schemas.Day) (slowest float64, err error) {
			arrivals.Add(24 * (count + 1))
			if _, err := m.close(day); err != nil {
				return 0, err
			}
			arrivals.Wait()
			for key := range first {
				slowest = max(slowest, last[key].Sub(first[key]).Seconds())
			}
			clear(first)
			return slowest, nil
		})
		return err
	})
	return []row{within("200 subscribers: until the last has a day's slowest price", took, 0.05)}, err
}

func periodOf(msg *nats.Msg) string { return msg.Subject[strings.LastIndexByte(msg.Subject, '.')+1:] }

// indicative sends 100 submissions a second to a full Italian book. Each changes what
// one period trades, and the periods take turns.
func (b *bench) indicative() ([]row, error) {
	const count, pace = 1000, 10 * time.Millisecond
	var delays []float64
	err := b.italy([]string{"indicative=true"}, func(m *servedMarket, source pipeline.Source) error {
		day := source.Days()[0]
		if err := m.submitDay(source, day); err != nil {
			return err
		}
		time.Sleep(time.Second) // for the book's own prices to pass
		var mu sync.Mutex
		sent := map[string]time.Time{}
		if _, err := m.conn.Subscribe(m.subjects.Join("results", string(day), "indicative.prices.*"), func(msg *nats.Msg) {
			mu.Lock()
			defer mu.Unlock()
			delays = append(delays, time.Since(sent[periodOf(msg)]).Seconds())
		}); err != nil {
			return err
		}
		began := time.Now()
		for i := range count {
			period := strconv.Itoa(1 + i%24)
			mu.Lock()
			sent[period] = time.Now()
			mu.Unlock()
			body := fmt.Appendf(nil, `{"orders":[{"id":"b%d","period":%s,"zone":"NORD","side":"buy","steps":[[null,9]]},`+
				`{"id":"s%[1]d","period":%[2]s,"zone":"NORD","side":"sell","steps":[[null,5]]}]}`, i, period)
			if err := m.conn.Publish(m.subjects.Orders(day, "desk"), body); err != nil {
				return err
			}
			time.Sleep(time.Until(began.Add(time.Duration(i+1) * pace)))
		}
		time.Sleep(time.Second)
		mu.Lock()
		defer mu.Unlock()
		if len(delays) != count {
			return fmt.Errorf("%d submissions gave %d prices", count, len(delays))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	const work = "A submission to its indicative price at 100 a second, an Italian day, 99th percentile"
	return []row{within(work, quantile(delays, 0.99), 0.02)}, nil
}
