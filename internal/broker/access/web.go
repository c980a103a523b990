package access

import (
	"net/http"
	"slices"
	"strings"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/schemas"
)

const notLoopback = "without credentials, this server answers only as localhost"

// Guard returns a handler that asks for the roster's web password, or the token of a participant in
// this market if one is named. Either comes by basic authentication under any name, or as a bearer token.
// Without a roster it answers only requests that name a loopback host, so that no web site can
// reach it by pointing a name of its own at this machine.
func Guard(roster func() *Roster, market string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, password, ok := r.BasicAuth()
		if !ok {
			password = strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
		}
		switch current := roster(); {
		case current == nil && !broker.IsLoopback(r.Host):
			http.Error(w, notLoopback, http.StatusForbidden)
		case current != nil && !current.admitsWeb(password) && current.Bearer(market, password) == "":
			w.Header().Set("WWW-Authenticate", `Basic realm="Gridclear", charset="UTF-8"`)
			http.Error(w, "this needs the web password", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// ByToken returns the participant whose bearer token a request has. Basic authentication does not count,
// since a browser adds that to requests by itself.
func (r *Roster) ByToken(market string, request *http.Request) (string, error) {
	if err := checkOrigin(request); err != nil {
		return "", err
	}
	scheme, token, _ := strings.Cut(request.Header.Get("Authorization"), " ")
	participant := r.Bearer(market, strings.TrimSpace(token))
	if participant == "" || !strings.EqualFold(scheme, "Bearer") {
		return "", route.Fail(http.StatusUnauthorized, "this needs a participant's token, as a bearer token")
	}
	if query := request.URL.Query(); query.Has("participant") && query.Get("participant") != participant {
		return "", route.Fail(http.StatusForbidden, "this token is %s's", participant)
	}
	return participant, nil
}

// proxyHeaders are those by which a proxy says that a request is not its own.
var proxyHeaders = []string{"Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-Ip"}

// ByName returns the participant that a request names, in a market without credentials. The request
// must come from this machine itself, and not from a page of another site.
func ByName(request *http.Request) (string, error) {
	isProxied := slices.ContainsFunc(proxyHeaders, func(name string) bool { return request.Header.Get(name) != "" })
	if !broker.IsLoopback(request.Host) || !broker.IsLoopback(request.RemoteAddr) || isProxied {
		return "", route.Fail(http.StatusForbidden, "%s, and trades only for this machine", notLoopback)
	}
	if err := checkOrigin(request); err != nil {
		return "", err
	}
	participant := request.URL.Query().Get("participant")
	if err := schemas.CheckName(participant); err != nil {
		return "", route.Fail(http.StatusBadRequest, "participant %v: without credentials, give ?participant=NAME", err)
	}
	return participant, nil
}

// checkOrigin refuses a request that a browser makes for another site's page, even one that only reads.
func checkOrigin(request *http.Request) error {
	unsafe := request.Clone(request.Context())
	unsafe.Method = http.MethodPost
	if http.NewCrossOriginProtection().Check(unsafe) != nil {
		return route.Fail(http.StatusForbidden, "a page of another site may not use this route")
	}
	return nil
}
