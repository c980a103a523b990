package jobs

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/files/disk"
)

// ErrRestart ends [Pipeline.Run] when a frozen broker's disk has room again.
var ErrRestart = errors.New("the broker must restart after a failed write")

// An admission decides whether the embedded broker's log takes submissions.
type admission struct {
	// owed is the bytes that the results of the open and the clearing days may take.
	owed atomic.Uint64

	mu sync.Mutex
	// refusal is why it does not, and admit ends the refusing.
	refusal string
	admit   func()
}

// reason returns why orders are refused, or nothing.
func (a *admission) reason() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.refusal
}

// Why orders are refused.
const (
	diskFull = "the market's disk is full, so it takes no new orders; those it has are safe"
	stopping = "the market is stopping, and takes no new orders until it is back"
)

// refuse sets the reason to refuse orders, or admits them if that is empty.
func (p *Pipeline) refuse(reason string) (err error) {
	a := &p.admission
	a.mu.Lock()
	defer a.mu.Unlock()
	if reason == a.refusal || a.refusal == stopping {
		return nil
	}
	if a.admit != nil {
		a.admit()
	}
	a.admit = nil
	a.refusal = ""
	if reason == "" {
		p.metrics.admitting.Set(1)
		p.log.Info("taking orders again: the disk has room")
		return nil
	}
	if a.admit, err = p.config.Embedded.Refuse(p.market, reason); err != nil {
		return err
	}
	p.metrics.admitting.Set(0)
	if reason == diskFull {
		p.log.Error("refusing orders: the disk is full")
	}
	a.refusal = reason
	return nil
}

func (p *Pipeline) checkDisk() error {
	free, total, err := disk.Space(p.config.Embedded.Dir())
	reserve := p.reserve(total)
	if err == nil {
		p.metrics.freeBytes.WithLabelValues().Set(float64(free))
		p.metrics.reserveBytes.WithLabelValues().Set(float64(reserve))
	} else if !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	switch {
	case err == nil && free < reserve:
		return p.refuse(diskFull)
	case p.config.Embedded.Frozen():
		return ErrRestart
	}
	return p.refuse("")
}

// diskTick is how often the disk is looked at. The log grows by far less than the
// reserve in that time.
const diskTick = 50 * time.Millisecond

func (p *Pipeline) watchDisk(ctx context.Context) error {
	for broker.Pause(ctx, diskTick) {
		if err := p.checkDisk(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Ready returns why the process should get no traffic, or nil.
func (p *Pipeline) Ready(ctx context.Context) error {
	refusal := p.admission.reason()
	damage := p.damage.Load()
	switch {
	case p.draining.Load():
		return errors.New(stopping)
	case refusal != "":
		return errors.New(refusal)
	case !p.market.Conn.IsConnected():
		return errors.New("the broker is not connected")
	case damage != nil:
		return *damage
	case p.Has(RoleIngest) && p.intake.Load() == nil && !p.standingBy.Load():
		return errors.New("ingest is starting")
	}
	_, err := p.market.Info(ctx, broker.Log, "")
	return err
}

// drain waits until what this process has taken on is done: the submissions stored
// so far are answered and, if it has every role, the closed days are cleared.
func (p *Pipeline) drain(ctx context.Context) error {
	p.draining.Store(true)
	if p.config.Embedded != nil {
		if err := p.refuse(stopping); err != nil {
			return err
		}
	}
	if !p.Has(RoleIngest) || !p.market.Conn.IsConnected() {
		return nil
	}
	state, err := p.market.Info(ctx, broker.Log, "")
	if err != nil {
		return err
	}
	p.log.Info("draining", zap.Uint64("until_sequence", state.LastSeq))
	clears := p.Has(RoleClearing) && p.Has(RoleDaily) && p.Has(RoleNodal)
	for !p.standingBy.Load() {
		if in := p.intake.Load(); in != nil && in.settled(state.LastSeq, clears) {
			return in.journal.appender.Flush(ctx)
		}
		if !broker.Pause(ctx, 10*time.Millisecond) {
			return ctx.Err()
		}
	}
	return nil
}
