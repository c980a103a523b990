package access

import (
	"net/http"
	"strings"

	"github.com/gridclear/gridclear/internal/broker"
)

// Guard returns a handler that asks for the roster's web password, by basic
// authentication under any name or as a bearer token. Without a roster it answers
// only requests that name a loopback host, so that no web site can reach it by
// pointing a name of its own at this machine.
func Guard(roster func() *Roster, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, password, ok := r.BasicAuth()
		if !ok {
			password = strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
		}
		switch current := roster(); {
		case current == nil && !broker.IsLoopback(r.Host):
			http.Error(w, "without credentials, this server answers only as localhost", http.StatusForbidden)
		case current != nil && !current.admitsWeb(password):
			w.Header().Set("WWW-Authenticate", `Basic realm="Gridclear", charset="UTF-8"`)
			http.Error(w, "this needs the web password", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
