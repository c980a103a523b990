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
	"io"
	"net/url"
	"os"
	"path/filepath"
	"slices"

	"github.com/nats-io/nkeys"

	"github.com/gridclear/gridclear/internal/atomicfile"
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
	if h.Role == Participant {
		return filepath.Join(h.Market, "participants", url.PathEscape(h.Name)+".nk")
	}
	return filepath.Join(h.Market, string(h.Role)+".nk")
}

// A Roster lists the credentials that are in force. It holds no secrets, so those
// can be handed out and deleted.
type Roster struct {
	Version int     `json:"version"`
	Entries []Entry `json:"credentials"`
	// WebPassword is the SHA-256 of the password of the page and the HTTP API.
	WebPassword string `json:"web_password_sha256"`

	dir string
}

// An Entry is a holder's public key.
type Entry struct {
	Holder
	Key string `json:"key"`
}

// Files of the folder.
const (
	rosterFile = "roster.json"
	// ConfigFile is what an outside broker includes.
	ConfigFile = "accounts.conf"
	// WebFile holds the password of the page and the HTTP API.
	WebFile = "web.password"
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
		return &Roster{Version: schemas.Version, dir: dir}, os.MkdirAll(dir, 0o700)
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

// Issue gives the holder a credential unless it has one, and reports whether it did.
func (r *Roster) Issue(h Holder) (bool, error) {
	if err := h.check(); err != nil || slices.ContainsFunc(r.Entries, func(e Entry) bool { return e.Holder == h }) {
		return false, err
	}
	pair, err := nkeys.CreateUser()
	if err != nil {
		return false, err
	}
	// A pair that was just made has both.
	seed, _ := pair.Seed()
	key, _ := pair.PublicKey()
	r.Entries = append(r.Entries, Entry{h, key})
	return true, r.write(h.File(), 0o600, string(seed)+"\n")
}

// Revoke withdraws the holder's credential.
func (r *Roster) Revoke(h Holder) error {
	i := slices.IndexFunc(r.Entries, func(e Entry) bool { return e.Holder == h })
	if i < 0 {
		return fmt.Errorf("there is no credential %s", h.File())
	}
	r.Entries = slices.Delete(r.Entries, i, i+1)
	if err := os.Remove(filepath.Join(r.dir, h.File())); !errors.Is(err, os.ErrNotExist) {
		return err
	}
	return nil
}

// IssueWeb makes a new password for the page and the HTTP API.
func (r *Roster) IssueWeb() error {
	password := rand.Text()
	r.WebPassword = hashed(password)
	return r.write(WebFile, 0o600, password+"\n")
}

// hashed needs no salt or stretching, since a password is 130 random bits.
func hashed(password string) string {
	sum := sha256.Sum256([]byte(password))
	return hex.EncodeToString(sum[:])
}

// AdmitsWeb reports whether the password is that of the page and the HTTP API.
func (r *Roster) AdmitsWeb(password string) bool {
	return subtle.ConstantTimeCompare([]byte(hashed(password)), []byte(r.WebPassword)) == 1
}

// Save writes the roster, and the configuration for an outside broker.
func (r *Roster) Save() error {
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	const notice = "# Made by gridclear credentials, from roster.json. Include it in each server's configuration.\n"
	return errors.Join(r.write(rosterFile, 0o644, string(data)+"\n"), r.write(ConfigFile, 0o644, notice+r.Config()))
}

func (r *Roster) write(name string, mode os.FileMode, text string) error {
	return atomicfile.Write(filepath.Join(r.dir, name), mode, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
