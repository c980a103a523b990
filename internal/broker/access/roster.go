// Package access makes credentials, and the broker configuration that gives each
// holder its rights and no others.
package access

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"

	"github.com/nats-io/nkeys"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/schemas"
)

// A Role is what a credential is for.
type Role string

// The roles.
const (
	// Pipeline may do anything, in every market.
	Pipeline Role = "pipeline"
	// Operator sends control events and reads public results.
	Operator Role = "operator"
	// Participant submits as itself, and reads public results and its own private ones.
	Participant Role = "participant"
	// Subscriber reads public results.
	Subscriber Role = "subscriber"
)

// A Holder is someone with a credential.
type Holder struct {
	Role Role `json:"role"`
	// Market is empty for the pipeline, and Name for all but participants.
	Market string `json:"market,omitempty"`
	Name   string `json:"name,omitempty"`
}

// File returns where the holder's secret goes, within the folder.
func (h Holder) File() string {
	if h.Role != Participant {
		return filepath.Join(h.Market, string(h.Role)+keyExtension)
	}
	name := url.PathEscape(h.Name)
	if len(name) > maxFileName {
		name = name[:maxFileName-17] + "~" + hashed(h.Name)[:16]
	}
	return filepath.Join(h.Market, "participants", name+keyExtension)
}

// maxFileName keeps an escaped name, which may have 600 bytes, within a file system's 255.
const maxFileName = 200

// A Roster lists the credentials that are in force. It holds no secrets, so those
// can be handed out and deleted.
type Roster struct {
	Version int     `json:"version"`
	Entries []Entry `json:"credentials"`
	// WebPassword is the SHA-256 of the password of the page and the HTTP API.
	WebPassword string `json:"web_password_sha256"`

	dir string
	// issued and revoked reach the folder on Save.
	issued  []file
	revoked []Holder
}

// An Entry is a holder's public key.
type Entry struct {
	Holder
	Key string `json:"key"`
	// Token is the SHA-256 of a participant's token for HTTP, if it has one.
	Token string `json:"token_sha256,omitempty"`
}

// Files of the folder.
const (
	rosterFile = "roster.json"
	// ConfigFile is what an outside broker includes.
	ConfigFile = "accounts.conf"
	// webFile holds the password of the page and the HTTP API.
	webFile = "web.password"
)

// Load reads the roster in a folder.
func Load(dir string) (*Roster, error) {
	path := filepath.Join(dir, rosterFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%s holds no credentials; gridclear credentials makes them: %w", dir, err)
	}
	r := &Roster{dir: dir}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if r.Version != schemas.Version {
		return nil, fmt.Errorf("%s has version %d, and this program reads %d", path, r.Version, schemas.Version)
	}
	for _, e := range r.Entries {
		if err := e.check(); err != nil || !nkeys.IsValidPublicUserKey(e.Key) {
			return nil, errors.Join(fmt.Errorf("%s: the entry with the key %.60q is wrong", path, e.Key), err)
		}
	}
	return r, nil
}

// Open is like [Load], but starts a roster if the folder has none.
func Open(dir string) (*Roster, error) {
	r, err := Load(dir)
	if errors.Is(err, os.ErrNotExist) {
		return &Roster{Version: schemas.Version, dir: dir}, nil
	}
	return r, err
}

func (h Holder) check() error {
	switch h.Role {
	case Pipeline:
		return nil
	case Participant:
		if err := schemas.CheckName(h.Name); err != nil {
			return fmt.Errorf("participant %w", err)
		}
	case Operator, Subscriber:
	default:
		return fmt.Errorf("%.40q is not a role", h.Role)
	}
	return schemas.CheckMarketID(h.Market)
}

func (r *Roster) find(h Holder) int {
	return slices.IndexFunc(r.Entries, func(e Entry) bool { return e.Holder == h })
}

// Issue gives the holder a credential, unless it has one.
func (r *Roster) Issue(h Holder) error {
	if err := h.check(); err != nil || r.find(h) >= 0 {
		return err
	}
	pair, err := nkeys.CreateUser()
	if err != nil {
		return err
	}
	// A pair that was just made has both.
	seed, _ := pair.Seed()
	key, _ := pair.PublicKey()
	r.Entries = append(r.Entries, Entry{Holder: h, Key: key})
	r.issued = append(r.issued, file{h.File(), 0o600, string(seed) + "\n"})
	return nil
}

// Revoke withdraws the holder's credential, and its token.
func (r *Roster) Revoke(h Holder) error {
	i := r.find(h)
	if i < 0 {
		return fmt.Errorf("there is no credential %s", h.File())
	}
	r.Entries = slices.Delete(r.Entries, i, i+1)
	r.revoked = append(r.revoked, h)
	return nil
}

// IssueWeb makes a password for the page and the HTTP API, unless there is one.
func (r *Roster) IssueWeb() {
	if r.WebPassword == "" {
		password := rand.Text()
		r.WebPassword = hashed(password)
		r.issued = append(r.issued, file{webFile, 0o600, password + "\n"})
	}
}

// RevokeWeb withdraws the password.
func (r *Roster) RevokeWeb() { r.WebPassword = "" }

// hashed needs no salt or stretching, since a password is 130 random bits.
func hashed(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}

func (r *Roster) admitsWeb(password string) bool {
	return subtle.ConstantTimeCompare([]byte(hashed(password)), []byte(r.WebPassword)) == 1
}

// A file waits to be written in the roster's folder.
type file struct {
	name string
	mode os.FileMode
	text string
}

// Save writes the new secrets, whose files it returns, the roster, and the configuration
// for an outside broker. Unless it can write them all, it changes none.
func (r *Roster) Save() (made []string, err error) {
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return nil, err
	}
	const notice = "# Made by gridclear credentials, from roster.json. Include it in each server's configuration.\n"
	shared := []file{{rosterFile, 0o644, string(data) + "\n"}, {ConfigFile, 0o644, notice + r.Config()}}
	if err := r.write(append(r.issued, shared...)); err != nil {
		return nil, err
	}
	for _, h := range r.revoked {
		if r.find(h) < 0 {
			_ = os.Remove(filepath.Join(r.dir, h.File())) // it opens nothing now, and may have been handed out
		}
		if !r.hasToken(h) {
			_ = os.Remove(filepath.Join(r.dir, h.TokenFile()))
		}
	}
	for _, f := range r.issued {
		made = append(made, f.name)
	}
	r.issued = nil
	r.revoked = nil
	return made, nil
}

func (r *Roster) write(files []file) error {
	if err := os.MkdirAll(r.dir, 0o700); err != nil {
		return err
	}
	var written []*atomicfile.File
	for _, f := range files {
		out, err := atomicfile.Create(filepath.Join(r.dir, f.name), f.mode)
		if err != nil {
			return err
		}
		defer out.Abort()
		fmt.Fprint(out, f.text)
		if err := out.Finish(); err != nil {
			return err
		}
		written = append(written, out)
	}
	for _, out := range written {
		if err := out.Commit(); err != nil {
			return err
		}
	}
	return nil
}
