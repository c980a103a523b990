package pipeline

import (
	"net/http"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/gridclear/gridclear/internal/broker/access"
	"github.com/gridclear/gridclear/internal/catalog/route"
	"github.com/gridclear/gridclear/pipeline/internal/counter"
	"github.com/gridclear/gridclear/publish/desk"
)

// SiteOptions say who may use a [Site]. With the zero value, it gives public results to requests for
// a loopback host, and nobody can trade through it.
type SiteOptions struct {
	// Credentials is a folder that "gridclear credentials" has made. Public routes then need its web
	// password or a participant's token, and private ones that token.
	Credentials string
	// Trusting lets any program on this machine act as any participant, if there are no Credentials. Set it
	// only where the broker asks for none either, or it would unseal the bids.
	Trusting bool
}

// A Site is a market's page and its whole HTTP API: the public routes of [desk.New], and those by which
// a desk submits, lists its orders and reads its fills. Stop its server with Close, not Shutdown.
type Site struct {
	market  string
	options SiteOptions
	roster  atomic.Pointer[access.Roster]
	routes  *http.ServeMux
}

// NewSite returns the site of the market with this id. The connection needs the pipeline's rights.
func NewSite(conn *nats.Conn, market string, options SiteOptions) (*Site, error) {
	s := &Site{market: market, options: options, routes: http.NewServeMux()}
	if err := s.Reload(); err != nil {
		return nil, err
	}
	public, err := desk.New(conn, market)
	if err != nil {
		return nil, err
	}
	private, err := counter.New(conn, market, s.identify)
	if err != nil {
		return nil, err
	}
	s.routes.Handle("/", access.Guard(s.roster.Load, market, public))
	s.routes.Handle(route.SignIn.Pattern(), access.Guard(s.roster.Load, market, route.Handler(s.getSignIn)))
	for _, r := range route.All {
		if r.Access == route.Private {
			s.routes.Handle(r.Pattern(), private)
		}
	}
	return s, nil
}

// ServeHTTP answers a request.
func (s *Site) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.routes.ServeHTTP(w, r) }

// Reload reads the folder of credentials again, if there is one. A revoked token opens nothing from then on.
func (s *Site) Reload() error {
	if s.options.Credentials == "" {
		return nil
	}
	roster, err := access.Load(s.options.Credentials)
	if err == nil {
		s.roster.Store(roster)
	}
	return err
}

func (s *Site) identify(r *http.Request) (string, error) {
	roster := s.roster.Load()
	switch {
	case roster != nil:
		return roster.ByToken(s.market, r)
	case s.options.Trusting:
		return access.ByName(r)
	}
	return "", route.Fail(http.StatusForbidden, "this server has no credentials to check a token against: give it --auth")
}

func (s *Site) getSignIn(w http.ResponseWriter, _ *http.Request) error {
	by := ""
	switch {
	case s.roster.Load() != nil:
		by = "token"
	case s.options.Trusting:
		by = "name"
	}
	w.Header().Set("Cache-Control", "no-cache")
	return route.WriteJSON(w, map[string]string{"by": by})
}
