package jobs

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// metrics say nothing of any participant or order.
type metrics struct {
	submissions, failures, retries, restarts *prometheus.CounterVec
	jobSeconds                               *prometheus.HistogramVec
	receiptSeconds                           prometheus.Histogram
	daysFinished                             prometheus.Counter

	leading, backlog, openDays, clearingDays, admitting prometheus.Gauge
	lostEntries                                         prometheus.Gauge
	damagedServers                                      *prometheus.CounterVec
	freeBytes, reserveBytes                             *prometheus.GaugeVec
}

// newMetrics registers the metrics, unless the registerer is nil.
func newMetrics(registerer prometheus.Registerer, market string) *metrics {
	factory := promauto.With(registerer)
	opts := func(name, help string) prometheus.Opts {
		return prometheus.Opts{Namespace: "gridclear", Name: name, Help: help, ConstLabels: prometheus.Labels{"market": market}}
	}
	counters := func(name, help, label string, values ...string) *prometheus.CounterVec {
		vector := factory.NewCounterVec(prometheus.CounterOpts(opts(name, help)), []string{label})
		for _, value := range values { // from zero, so that the first increase shows
			vector.WithLabelValues(value)
		}
		return vector
	}
	gauge := func(name, help string) prometheus.Gauge {
		return factory.NewGauge(prometheus.GaugeOpts(opts(name, help)))
	}
	seconds := func(name, help string) prometheus.HistogramOpts {
		o := opts(name, help)
		return prometheus.HistogramOpts{
			Namespace: o.Namespace, Name: o.Name, Help: o.Help, ConstLabels: o.ConstLabels, Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}
	}
	m := &metrics{
		submissions: counters("submissions_total", "Submissions answered.", "status", "accepted", "rejected"),
		failures:    counters("failed_periods_total", "Periods of finished days that were published as failed.", "result", "zonal", "nodal"),
		retries:     counters("job_retries_total", "Jobs that met an error and will be tried again.", "stage"),
		restarts:    counters("consumer_restarts_total", "Consumers that met an error and started over.", "consumer", "ingest"),

		jobSeconds:     factory.NewHistogramVec(seconds("job_seconds", "How long a job took."), []string{"stage"}),
		receiptSeconds: factory.NewHistogram(seconds("receipt_seconds", "From the storing of a submission to its receipt.")),
		daysFinished:   factory.NewCounter(prometheus.CounterOpts(opts("days_finished_total", "Summaries published."))),

		leading:      gauge("ingest_leader", "1 if this process leads ingest."),
		backlog:      gauge("log_backlog", "Entries of the log that wait for a receipt."),
		openDays:     gauge("open_days", "Days whose gate is open."),
		clearingDays: gauge("clearing_days", "Closed days that have no summary yet."),
		admitting:    gauge("admitting_orders", "0 while this process refuses orders, for lack of disk or to stop."),

		lostEntries:    gauge("lost_entries", "Entries that the log has lost, and that keep days from having prices."),
		damagedServers: counters("damaged_copies_total", "Times that a server's copy of the log or the journal was found damaged.", "server", ""),

		freeBytes:    factory.NewGaugeVec(prometheus.GaugeOpts(opts("disk_free_bytes", "Free space of the embedded broker's disk.")), nil),
		reserveBytes: factory.NewGaugeVec(prometheus.GaugeOpts(opts("disk_reserve_bytes", "Free space below which orders are refused.")), nil),
	}
	m.admitting.Set(1)
	return m
}
