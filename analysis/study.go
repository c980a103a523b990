package analysis

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"sync"

	"github.com/gridclear/gridclear/coupling/day"
	"github.com/gridclear/gridclear/internal/codec/tablefile"
	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/publish/export"
	"github.com/gridclear/gridclear/schemas"
)

// ErrRefused matches the errors that are the fault of what was asked, or of the files.
var ErrRefused = errors.New("refused")

type refusal struct{ error }

func (r refusal) Is(target error) bool { return target == ErrRefused }
func (r refusal) Unwrap() error        { return r.error }

// refuse marks an error, if there is one, as [ErrRefused].
func refuse(err error) error {
	if err == nil {
		return nil
	}
	return refusal{err}
}

// An Output says what an analysis does besides returning its totals.
type Output struct {
	// Dir is the folder for its files, which appear only if it ends well. If it is empty, there are none.
	Dir string
	// Formats are those of the tables, and CSV if there are none.
	Formats []export.Format
	// Progress, if it is set, is told how many days are done.
	Progress func(days int)
}

// A Failure is a day that did not clear. It is in no table and no total.
type Failure struct {
	Day schemas.Day
	Err error
}

// files are those of an [Output] that are being written. Without a folder, they drop all rows.
type files struct {
	folder *tablefile.Folder
	tables []interface{ Close() error }
}

func (o Output) start() (*files, error) {
	if o.Dir == "" {
		return &files{}, nil
	}
	folder, err := tablefile.NewFolder(o.Dir, o.Formats)
	return &files{folder: folder}, refuse(err)
}

// addTable starts a table, and returns the way to add rows to it.
func addTable[R any](f *files, name string, columns []tabular.Column[R]) (add func(...R), err error) {
	if f.folder == nil {
		return func(...R) {}, nil
	}
	writer := tabular.NewWriter(f.folder.Output, name, columns)
	f.tables = append(f.tables, writer)
	add = func(rows ...R) {
		for i := range rows {
			writer.Write(&rows[i])
		}
	}
	return add, refuse(writer.Flush())
}

func (f *files) commit() error {
	if f.folder == nil {
		return nil
	}
	for _, table := range f.tables {
		if err := table.Close(); err != nil {
			return err
		}
	}
	return f.folder.Commit()
}

func (f *files) abort() {
	if f.folder != nil {
		f.folder.Abort()
	}
}

// waitingDays is how many finished days may wait, for each core, behind one that is slow.
const waitingDays = 4

// eachDay studies the days on all cores, and hands their findings to take in the order of the
// days. It ends at the earliest refusal. A day with any other error is returned as a failure.
func eachDay[T any](
	ctx context.Context, days []schemas.Day, out Output, study func(context.Context, schemas.Day) (T, error), take func(T),
) (failures []Failure, err error) {
	type finding struct {
		value T
		err   error
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	cores := runtime.GOMAXPROCS(0)
	findings := make([]chan finding, len(days))
	queue := make(chan int, waitingDays*cores)
	defer close(queue)
	for range cores {
		workers.Go(func() {
			for i := range queue {
				found := finding{err: ctx.Err()}
				if found.err == nil {
					found.value, found.err = study(ctx, days[i])
				}
				findings[i] <- found
			}
		})
	}
	queued := 0
	for i, name := range days {
		for ; queued < min(len(days), i+cap(queue)); queued++ {
			findings[queued] = make(chan finding, 1)
			queue <- queued
		}
		found := <-findings[i]
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(found.err, ErrRefused):
			return nil, found.err
		case found.err != nil:
			failures = append(failures, Failure{Day: name, Err: found.err})
		default:
			take(found.value)
		}
		if out.Progress != nil {
			out.Progress(i + 1)
		}
	}
	return failures, nil
}

// A run is a cleared day.
type run struct {
	in *day.Input
	// alone holds each period as it cleared on its own.
	alone []day.Period
	*day.Result
}

// clearDay does what [day.Clear] does, on one core. It spares the first stage of each book
// that an earlier run had too, if there is one.
func clearDay(ctx context.Context, in *day.Input, earlier *run) (*run, error) {
	r := &run{in: in, alone: make([]day.Period, len(in.Books))}
	for i := range in.Books {
		if earlier != nil && reflect.DeepEqual(&in.Books[i], &earlier.in.Books[i]) {
			r.alone[i] = earlier.alone[i]
		} else {
			r.alone[i] = day.ClearPeriod(ctx, &in.Books[i])
		}
	}
	var err error
	r.Result, err = day.Finish(ctx, in, r.alone)
	return r, err
}

// price returns the price of a zone in a period, or that of the group which holds an area.
func (r *run) price(zone string, period int) (schemas.Price, bool) {
	p := &r.Periods[period-1]
	if group := groupOf(&r.in.Trading.Rules, zone, zonesOf(p.Outcome)); group != "" {
		zone = group
	}
	return p.Price(zone)
}

// quote returns a price as it is published. It is empty where there is none.
func (r *run) quote(zone string, period int) schemas.Decimal {
	price, ok := r.price(zone, period)
	if !ok {
		return ""
	}
	return r.in.Trading.Units.Price(price)
}

// A mean gathers values.
type mean struct {
	sum   float64
	count int
}

func (m *mean) add(value float64) {
	m.sum += value
	m.count++
}

// value is NaN if there were none.
func (m mean) value() float64 { return m.sum / float64(m.count) }
