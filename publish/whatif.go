package publish

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/schemas"
)

// WhatIf asks the pipeline how a finished day would have cleared with more
// orders. It changes nothing. A refusal is a [*schemas.WhatIfError].
func (r *Reader) WhatIf(ctx context.Context, request schemas.WhatIfRequest) (*schemas.WhatIf, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	return r.WhatIfJSON(ctx, body)
}

// WhatIfJSON is [Reader.WhatIf] for a request that is already JSON.
func (r *Reader) WhatIfJSON(ctx context.Context, body []byte) (*schemas.WhatIf, error) {
	// The service would say the same, but a broker drops a sender of very large messages.
	if err := broker.CheckWhatIfSize(len(body)); err != nil {
		return nil, err
	}
	reply, err := r.market.Conn.RequestWithContext(ctx, r.market.Subjects.WhatIf(), body)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, r.market.Silence()
	}
	if err != nil {
		return nil, err
	}
	if reply.Header.Get(micro.ErrorCodeHeader) != "" {
		refusal := &schemas.WhatIfError{Code: http.StatusInternalServerError, Message: reply.Header.Get(micro.ErrorHeader)}
		_ = json.Unmarshal(reply.Data, refusal) // without a body, the header's words stand
		return nil, refusal
	}
	answer := new(schemas.WhatIf)
	return answer, json.Unmarshal(reply.Data, answer)
}
