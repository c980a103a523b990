package pipeline

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/disk"
)

// Store describes the embedded broker's disk.
type Store struct {
	Dir string
	// Reserve is the free space below which orders are refused, so that those
	// already taken can still be answered and cleared. 0 is 512 MiB, or a quarter of
	// a disk so small that this is less.
	Reserve uint64
}

// An admission decides whether the embedded broker's log takes submissions.
type admission struct {
	mu sync.Mutex
	// refusal is why it does not, and stop ends the refusing.
	refusal string
	stop    func()
	decided bool
}

// Why orders are refused.
const (
	diskFull = "the market's disk is full, so it takes no new orders; those it has are safe"
	stopping = "the market is stopping, and takes no new orders until it is back"
)

// refuse sets the reason to refuse orders, or admits them if that is empty.
func (p *Pipeline) refuse(ctx context.Context, reason string) (err error) {
	a := &p.admission
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.decided && (reason == a.refusal || a.refusal == stopping) {
		return nil
	}
	if a.stop != nil {
		a.stop()
	}
	if a.stop = nil; reason == "" {
		p.metrics.admitting.Set(1)
		err = p.market.Admit(ctx)
	} else {
		p.metrics.admitting.Set(0)
		a.stop, err = p.market.Refuse(ctx, reason)
	}
	if err == nil && reason == diskFull {
		p.log.Error("refusing orders: the disk is full")
	} else if err == nil && a.refusal == diskFull && reason == "" {
		p.log.Info("taking orders again: the disk has room")
	}
	a.refusal, a.decided = reason, err == nil
	return err
}

func (p *Pipeline) checkDisk(ctx context.Context) error {
	free, total, err := disk.Space(p.config.Store.Dir)
	if errors.Is(err, errors.ErrUnsupported) {
		return p.refuse(ctx, "")
	}
	if err != nil {
		return err
	}
	p.metrics.freeBytes.WithLabelValues().Set(float64(free))
	reserve := p.config.Store.Reserve
	if reserve == 0 {
		reserve = min(512<<20, total/4)
	}
	if free < reserve {
		return p.refuse(ctx, diskFull)
	}
	return p.refuse(ctx, "")
}

// diskTick is how often the disk is looked at. The log grows by far less than the
// reserve in that time.
const diskTick = 50 * time.Millisecond

func (p *Pipeline) watchDisk(ctx context.Context) error {
	for broker.Pause(ctx, diskTick) {
		if err := p.checkDisk(ctx); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Ready returns why the process should get no traffic, or nil.
func (p *Pipeline) Ready(ctx context.Context) error {
	p.admission.mu.Lock()
	refusal := p.admission.refusal
	p.admission.mu.Unlock()
	switch {
	case p.draining.Load():
		return errors.New(stopping)
	case refusal != "":
		return errors.New(refusal)
	case !p.market.Conn.IsConnected():
		return errors.New("the broker is not connected")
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
	if p.config.Store != nil {
		if err := p.refuse(ctx, stopping); err != nil {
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
