package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"
	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A process works out one what-if at a time, so that they never take more than
// one core from clearing. These bound what may queue up for it.
const (
	whatIfsPerSecond = 200
	whatIfBurst      = 1000
	whatIfsWaiting   = 64
	// whatIfPatience bounds a request's waiting and working together.
	whatIfPatience = 10 * time.Second
)

// serveWhatIf answers what-ifs.
func (p *Pipeline) serveWhatIf(ctx context.Context) error {
	return p.serveWhatIfAt(ctx, rate.NewLimiter(whatIfsPerSecond, whatIfBurst))
}

type whatIfJob struct {
	body     []byte
	reply    string
	deadline time.Time
}

func (p *Pipeline) serveWhatIfAt(ctx context.Context, limit *rate.Limiter) error {
	reader, err := publish.NewReader(p.market.Conn, p.id)
	if err != nil {
		return err
	}
	jobs := make(chan whatIfJob, whatIfsWaiting)
	service, err := micro.AddService(p.market.Conn, micro.Config{
		Name: "gridclear-whatif", Version: "1.0.0", Description: "What-ifs on the finished days of market " + p.id,
		Endpoint: &micro.EndpointConfig{
			Subject: p.market.Subjects.WhatIf(),
			Handler: micro.HandlerFunc(func(request micro.Request) {
				job := whatIfJob{request.Data(), request.Reply(), time.Now().Add(whatIfPatience)}
				if err := admit(job, jobs, limit); err != nil {
					p.replyWhatIf(job, nil, err)
				}
			}),
		},
	})
	if err != nil {
		return err
	}
	days := &finishedDays{reader: reader}
	for {
		select {
		case job := <-jobs:
			working, cancel := context.WithDeadline(ctx, job.deadline)
			answer, err := days.answer(working, job.body)
			cancel()
			p.replyWhatIf(job, answer, err)
		case <-ctx.Done():
			return service.Stop()
		}
	}
}

// admit queues a job, or refuses it at once.
func admit(job whatIfJob, jobs chan<- whatIfJob, limit *rate.Limiter) error {
	if err := broker.CheckWhatIfSize(len(job.body)); err != nil {
		return err
	}
	if !limit.Allow() {
		return refusal(http.StatusTooManyRequests, "too many what-ifs: this market takes %v a second, so try again shortly", limit.Limit())
	}
	select {
	case jobs <- job:
		return nil
	default:
		return refusal(http.StatusTooManyRequests, "too many what-ifs: %d are waiting, so try again shortly", cap(jobs))
	}
}

func refusal(code int, format string, args ...any) *schemas.WhatIfError {
	return &schemas.WhatIfError{Version: schemas.Version, Code: code, Message: fmt.Sprintf(format, args...)}
}

// replyWhatIf sends the answer, or the refusal that the error calls for.
func (p *Pipeline) replyWhatIf(job whatIfJob, answer *schemas.WhatIf, err error) {
	// A reply subject of the market's own would have the pipeline write there in the asker's stead.
	if job.reply == "" || strings.HasPrefix(job.reply, "gridclear.") || strings.HasPrefix(job.reply, "_gridclear.") || job.reply[0] == '$' {
		return
	}
	msg := &nats.Msg{Subject: job.reply, Header: broker.Header(broker.JSON)}
	if err == nil {
		msg.Data, err = json.Marshal(answer)
	}
	if err == nil {
		err = p.market.Conn.PublishMsg(msg)
		if errors.Is(err, nats.ErrMaxPayload) {
			err = refusal(http.StatusRequestEntityTooLarge, "the answer is too large for one message: ask about fewer periods")
		}
	}
	if err == nil {
		return
	}
	refused := p.refusalFor(err)
	msg.Header.Set(micro.ErrorCodeHeader, strconv.Itoa(refused.Code))
	msg.Header.Set(micro.ErrorHeader, strings.Join(strings.Fields(refused.Message), " "))
	msg.Data, _ = json.Marshal(refused) // it has only strings and numbers
	_ = p.market.Conn.PublishMsg(msg)   // without a connection, the asker gives up
}

func (p *Pipeline) refusalFor(err error) (refused *schemas.WhatIfError) {
	var rejected *schemas.RejectedError
	switch {
	case errors.As(err, &refused):
	case errors.As(err, &rejected):
		refused = refusal(http.StatusBadRequest, "%v", rejected)
		refused.Rejection = &rejected.Rejection
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		refused = refusal(http.StatusServiceUnavailable, "the what-if was not done within %s: try again, or with fewer periods", whatIfPatience)
	default:
		p.log.Warn("a what-if failed", zap.Error(err))
		refused = refusal(http.StatusInternalServerError, "the what-if failed: %v", err)
	}
	return refused
}
