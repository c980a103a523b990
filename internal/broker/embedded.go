package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"go.uber.org/zap"
)

// Account is the NATS account that holds the streams. The embedded broker uses it
// with or without credentials, so a market keeps its data when it gets some.
const Account = "GRIDCLEAR"

// Accounts returns the accounts block of a configuration, in which these keys have
// every right in [Account].
type Accounts func(keys ...string) string

// Options configure an embedded broker.
type Options struct {
	// Dir holds the streams. If it is empty, a temporary folder does, until Close.
	Dir string
	// Listen is the HOST:PORT that [Embedded.Listen] opens. Port 0 picks a free one.
	Listen string
	// Sync makes the broker sync each stored message to disk before it acknowledges it.
	Sync bool
	// Accounts says who may do what. Without it anyone may do anything, and the
	// broker listens on loopback only.
	Accounts Accounts
	// TLS, if set, is required of clients.
	TLS *tls.Config
	Log *zap.Logger
}

// Embedded is a nats-server inside this process.
type Embedded struct {
	options   Options
	server    *server.Server
	key       nkeys.KeyPair // this process's own credential
	log       *serverLog
	cleanup   func()
	temporary bool
	// running ends when stop is called, by Close.
	running context.Context
	stop    context.CancelFunc

	mu       sync.Mutex // guards the accounts and diverted
	diverted map[string]string
}

// ErrAddress means that the broker may not listen where it was told to.
var ErrAddress = errors.New("cannot listen on")

// startTimeout bounds start-up, which may have to check a large store after a crash.
const startTimeout = 10 * time.Minute

// Start starts a broker that only this process can reach.
func Start(o Options) (_ *Embedded, err error) {
	e := &Embedded{
		options:   o,
		temporary: o.Dir == "",
		diverted:  map[string]string{},
		log:       &serverLog{SugaredLogger: o.Log.Named("broker").Sugar()},
	}
	if e.key, err = nkeys.CreateUser(); err != nil {
		return nil, err
	}
	config, err := e.configure()
	if err != nil {
		return nil, err
	}
	if e.options.Dir, e.cleanup, err = claim(o.Dir); err != nil {
		return nil, err
	}
	if err := dropMisleadingIndexes(e.options.Dir, o.Log); err != nil {
		e.cleanup()
		return nil, err
	}
	config.StoreDir = e.options.Dir
	if e.server, err = server.NewServer(config); err != nil {
		e.cleanup()
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	e.running, e.stop = context.WithCancel(context.Background())
	e.server.SetLogger(e.log, false, false)
	e.server.Start()
	if err := e.log.failure(); err != nil || !e.server.ReadyForConnections(startTimeout) {
		e.Close()
		return nil, errors.Join(errors.New("the broker did not start"), err)
	}
	if err := e.mendMetadata(e.running); err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

func (e *Embedded) configure() (*server.Options, error) {
	o := e.options
	key, _ := e.key.PublicKey() // a pair that was just made has one
	text := fmt.Sprintf("accounts {%s {jetstream: enabled, users: [{nkey: %s}]}}\nno_auth_user: %[2]s\n", Account, key)
	if o.Accounts != nil {
		text = o.Accounts(key)
	}
	config := &server.Options{}
	if err := config.ProcessConfigString(text); err != nil {
		return nil, fmt.Errorf("configuring the broker: %w", err)
	}
	config.ServerName = "gridclear"
	config.DontListen = true
	config.NoSigs = true
	config.NoLog = true
	config.JetStream = true
	config.SyncAlways = o.Sync
	config.StoreDir = o.Dir
	config.DisableJetStreamBanner = true
	// The server would otherwise stop at three quarters of the space that was free
	// when it started. The pipeline watches the disk instead.
	config.JetStreamMaxStore = 1 << 60
	config.TLSConfig = o.TLS
	config.TLS = o.TLS != nil
	if o.Listen == "" {
		return config, nil
	}
	host, port, err := net.SplitHostPort(o.Listen)
	if err == nil {
		config.Port, err = strconv.Atoi(port)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w %q: write it as HOST:PORT", ErrAddress, o.Listen)
	case o.Accounts == nil && !IsLoopback(host):
		return nil, fmt.Errorf("%w %s without credentials, since that is beyond loopback: see gridclear credentials", ErrAddress, o.Listen)
	case config.Port == 0:
		config.Port = server.RANDOM_PORT
	}
	config.Host = host
	return config, nil
}

// IsLoopback reports whether a host, with or without a port, is this machine's loopback.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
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
	held, err := lock.TryLock()
	if err != nil || !held {
		return "", nil, errors.Join(fmt.Errorf("%s is in use by another process", dir), err)
	}
	return dir, func() { _ = lock.Unlock() }, nil
}

// Connect returns a connection with every right, that does not leave the process.
func (e *Embedded) Connect() (*nats.Conn, error) {
	options := []nats.Option{
		nats.InProcessServer(e.server), nats.Name("gridclear"), nats.Timeout(time.Minute), nats.ReconnectWait(50 * time.Millisecond),
	}
	if e.options.Accounts != nil {
		key, _ := e.key.PublicKey() // a pair that was just made has one
		options = append(options, nats.Nkey(key, e.key.Sign))
	}
	return nats.Connect("", options...)
}

// Listen opens the broker to clients, and returns its URL. It is a step of its
// own so that no client meets a market that is not set up yet.
func (e *Embedded) Listen() (string, error) {
	watch := &queueWatch{server: e.server, log: e.options.Log}
	go watch.run(e.running)
	e.server.AcceptLoop(make(chan struct{}))
	if err := e.log.failure(); err != nil {
		return "", err
	}
	return e.server.ClientURL(), nil
}

// Reload changes who may do what. Clients that have lost their credential are cut off.
func (e *Embedded) Reload(accounts Accounts) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.options.Accounts = accounts
	// The server connects a new account's service imports only on the reload after
	// the one that adds it.
	for range 2 {
		config, err := e.configure()
		if err != nil {
			return err
		}
		if err := errors.Join(e.server.ReloadOptions(config), e.divert()); err != nil {
			return err
		}
	}
	return nil
}

// Dir returns the folder that holds the streams.
func (e *Embedded) Dir() string { return e.options.Dir }

// Frozen reports whether a write to disk has failed. The server then stores no more
// in that stream until it is started again.
func (e *Embedded) Frozen() bool { return e.log.frozen.Load() }

// Close stops the broker.
func (e *Embedded) Close() {
	e.stop()
	if e.temporary { // else the server lingers, so that its consumers hear of the end
		_ = e.server.DisableJetStream()
	}
	e.server.Shutdown()
	e.server.WaitForShutdown()
	e.cleanup()
}

// serverLog passes the server's log to zap, and keeps a fatal error for the
// caller instead of ending the process.
type serverLog struct {
	*zap.SugaredLogger
	mu     sync.Mutex
	fatal  error
	frozen atomic.Bool
}

func (l *serverLog) Noticef(format string, args ...any) { l.Debugf(format, args...) }
func (l *serverLog) Tracef(string, ...any)              {}

func (l *serverLog) Errorf(format string, args ...any) {
	text := strings.ToLower(format)
	if strings.Contains(text, "critical write error") || strings.Contains(text, "will be disabled") {
		l.frozen.Store(true)
	}
	l.SugaredLogger.Errorf(format, args...)
}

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
