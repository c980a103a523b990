package access

import (
	"context"
	"encoding/json"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/schemas"
)

const (
	// userInfo is where a NATS server tells a client of that client's own permissions.
	userInfo = "$SYS.REQ.USER.INFO"
	// userInfoPatience bounds the wait for that. A broker with the accounts.conf of release 1.0.0 never answers.
	userInfoPatience = 2 * time.Second
)

// Identify returns the participant that holds a connection's credential, or the zero value. A credential
// is only a key, so the broker is asked. If that will not say, the path of the credential's file is taken for
// what [Holder.File] made it. Either is only a default: the broker refuses a name that is not the holder's.
func Identify(ctx context.Context, conn *nats.Conn, path string) Holder {
	ctx, cancel := context.WithTimeout(ctx, userInfoPatience)
	defer cancel()
	conn.SetErrorHandler(func(*nats.Conn, *nats.Subscription, error) { cancel() })
	var info struct {
		Data struct {
			Permissions struct{ Publish struct{ Allow []string } }
		}
	}
	reply, err := conn.RequestWithContext(ctx, userInfo, nil)
	if err != nil || json.Unmarshal(reply.Data, &info) != nil {
		return holderOfFile(path)
	}
	for _, subject := range info.Data.Permissions.Publish.Allow {
		market, _, _ := strings.Cut(strings.TrimPrefix(subject, "gridclear."), ".")
		token, isFetch := strings.CutPrefix(subject, schemas.Subjects(market).Fetch(""))
		name, err := schemas.ParseToken(token)
		if isFetch && err == nil {
			return Holder{Participant, market, name}
		}
	}
	return Holder{}
}

func holderOfFile(path string) Holder {
	path, _ = filepath.Abs(path) // an empty one is nobody's
	escaped, isKey := strings.CutSuffix(filepath.Base(path), keyExtension)
	name, err := url.PathUnescape(escaped)
	if !isKey || err != nil || len(escaped) >= maxFileName || schemas.CheckName(name) != nil {
		return Holder{}
	}
	h := Holder{Participant, filepath.Base(filepath.Dir(filepath.Dir(path))), name}
	switch role := Role(name); {
	case strings.HasSuffix(path, h.File()) && h.check() == nil:
		return h
	case role == Pipeline || role == Operator || role == Subscriber:
		return Holder{}
	}
	return Holder{Role: Participant, Name: name} // handed out, and kept in some other folder
}
