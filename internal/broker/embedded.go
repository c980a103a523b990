package broker

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
)

// Options configure an embedded broker.
type Options struct {
	// Dir holds the streams. If it is empty, a temporary folder does, until Close.
	Dir string
	// Listen is the HOST:PORT that [Embedded.Listen] opens. Port 0 picks a free one.
	Listen string
	// Sync makes the broker sync each stored message to disk before it acknowledges it.
	Sync bool
	Log  *zap.Logger
}

// Embedded is a nats-server inside this process.
type Embedded struct {
	server  *server.Server
	log     *serverLog
	cleanup func()
}

// startTimeout bounds start-up, which may have to check a large store after a crash.
const startTimeout = 10 * time.Minute

// Start starts a broker that only this process can reach.
func Start(o Options) (*Embedded, error) {
	config := &server.Options{
		ServerName: "gridclear", JetStream: true, SyncAlways: o.Sync,
		DontListen: true, NoSigs: true, DisableJetStreamBanner: true,
	}
	if o.Listen != "" {
		if err := setAddress(config, o.Listen); err != nil {
			return nil, err
		}
	}
	dir, cleanup, err := claim(o.Dir)
	if err != nil {
		return nil, err
	}
	config.StoreDir = dir
	s, err := server.NewServer(config)
	if err != nil {
		cleanup()
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	e := &Embedded{s, &serverLog{SugaredLogger: o.Log.Named("broker").Sugar()}, cleanup}
	s.SetLogger(e.log, false, false)
	s.Start()
	if err := e.log.failure(); err != nil || !s.ReadyForConnections(startTimeout) {
		e.Close()
		return nil, errors.Join(errors.New("the broker did not start"), err)
	}
	return e, nil
}

func setAddress(config *server.Options, address string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		config.Port, err = strconv.Atoi(port)
	}
	if err != nil {
		return fmt.Errorf("%q is not HOST:PORT", address)
	}
	if config.Host = host; config.Port == 0 {
		config.Port = server.RANDOM_PORT
	}
	return nil
}

// claim returns the store's folder, which no other process is using.
func claim(dir string) (_ string, release func(), err error) {
	if dir == "" {
		dir, err = os.MkdirTemp("", "gridclear-")
		return dir, func() { _ = os.RemoveAll(dir) }, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", nil, err
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if held, err := lock.TryLock(); err != nil || !held {
		return "", nil, errors.Join(fmt.Errorf("%s is in use by another process", dir), err)
	}
	return dir, func() { _ = lock.Unlock() }, nil
}

// Connect returns a connection that does not leave the process.
func (e *Embedded) Connect() (*nats.Conn, error) {
	return nats.Connect("", nats.InProcessServer(e.server), nats.Name("gridclear"))
}

// Listen opens the broker to clients, and returns its URL. It is a step of its
// own so that no client meets a market that is not set up yet.
func (e *Embedded) Listen() (string, error) {
	e.server.AcceptLoop(make(chan struct{}))
	if err := e.log.failure(); err != nil {
		return "", err
	}
	return e.server.ClientURL(), nil
}

// Close stops the broker.
func (e *Embedded) Close() {
	e.server.Shutdown()
	e.server.WaitForShutdown()
	e.cleanup()
}

// serverLog passes the server's log to zap, and keeps a fatal error for the
// caller instead of ending the process.
type serverLog struct {
	*zap.SugaredLogger
	mu    sync.Mutex
	fatal error
}

func (l *serverLog) Noticef(format string, args ...any) { l.Debugf(format, args...) }
func (l *serverLog) Tracef(string, ...any)              {}

func (l *serverLog) Fatalf(format string, args ...any) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.fatal = fmt.Errorf(format, args...)
}

func (l *serverLog) failure() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.fatal
}
