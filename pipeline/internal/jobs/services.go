package jobs

import (
	"context"

	"github.com/nats-io/nats.go/micro"
	"go.uber.org/zap"
)

// serveRequests answers participants who ask for their stored private events.
func (p *Pipeline) serveRequests(ctx context.Context) error {
	service, err := micro.AddService(p.market.Conn, micro.Config{
		Name: "gridclear-fetch", Version: "1.0.0", Description: "Stored private events of market " + p.id,
		Endpoint: &micro.EndpointConfig{
			Subject: p.market.Subjects.Join("fetch", "*"),
			Handler: micro.HandlerFunc(func(request micro.Request) {
				if err := p.market.AnswerFetch(ctx, request); err != nil {
					p.log.Debug("a fetch failed", zap.Error(err))
				}
			}),
		},
	})
	if err != nil {
		return err
	}
	<-ctx.Done()
	return service.Stop()
}
