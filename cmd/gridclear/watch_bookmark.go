package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A bookmark is where a watch stopped.
type bookmark struct {
	// Watched is the market, and the day if only one was watched.
	Watched  string `json:"watched"`
	Sequence uint64 `json:"sequence"`
	Anchor   anchor `json:"anchor"`

	path  string // empty if the place is not kept
	saved uint64
}

// An anchor is the last result that can never change. A broker that lacks it has
// another store, in which the bookmark's sequence would skip results.
type anchor struct {
	Day      schemas.Day   `json:"day"`
	Stage    schemas.Stage `json:"stage"`
	Topic    schemas.Topic `json:"topic"`
	Period   int           `json:"period"`
	Revision int           `json:"revision,omitempty"`
	Sequence uint64        `json:"sequence"`
	Checksum uint32        `json:"checksum"`
}

func anchorOf(e *publish.Event) anchor {
	return anchor{
		Day: e.Day, Stage: e.Stage, Topic: e.Topic, Period: e.Period, Revision: e.Revision,
		Sequence: e.Sequence, Checksum: crc32.ChecksumIEEE(e.Body),
	}
}

// bookmark returns the place from which to go on.
func (f *watchFlags) bookmark(cmd *cobra.Command, reader *publish.Reader, market string) (*bookmark, error) {
	fresh := &bookmark{Watched: strings.TrimSpace(market + " " + string(f.day)), path: f.state}
	if f.state == "" && f.day == "" {
		fresh.path = defaultBookmark(redacted(f.url), market)
	}
	if fresh.path == "" {
		return fresh, nil
	}
	mark := *fresh
	data, err := os.ReadFile(fresh.path)
	switch {
	case f.fromStart, errors.Is(err, fs.ErrNotExist), err == nil && len(data) == 0:
		return fresh, badInput(fresh.write())
	case err != nil:
		return nil, badInput(err)
	case json.Unmarshal(data, &mark) != nil:
		return nil, badInput(fmt.Errorf("%s does not hold the place of a watch: --from-start overwrites it", fresh.path))
	case mark.Watched != fresh.Watched:
		return nil, badInput(fmt.Errorf("%s holds the place of a watch of %.120s, not %s: --from-start overwrites it",
			fresh.path, mark.Watched, fresh.Watched))
	case mark.Anchor.Sequence == 0:
		return fresh, nil // only indicative prices were seen, and their latest are worth repeating
	}
	sameStore, err := mark.Anchor.isIn(cmd.Context(), reader)
	if err != nil {
		return nil, err
	}
	if !sameStore {
		fmt.Fprintln(cmd.ErrOrStderr(), "gridclear: the broker no longer has the results that were watched, so starting from the first")
		return fresh, nil
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "gridclear: resuming after result %d; --from-start prints all\n", mark.Sequence)
	mark.saved = mark.Sequence
	return &mark, nil
}

// defaultBookmark returns a path in the user's cache folder, or none if there is no such folder.
func defaultBookmark(url, market string) string {
	cache, err := os.UserCacheDir()
	dir := filepath.Join(cache, "gridclear")
	if err != nil || os.MkdirAll(dir, 0o700) != nil {
		return ""
	}
	sum := sha256.Sum256([]byte(url))
	return filepath.Join(dir, fmt.Sprintf("watch-%s-%x.json", market, sum[:4]))
}

func (a anchor) isIn(ctx context.Context, reader *publish.Reader) (bool, error) {
	e, err := reader.At(a.Revision).Get(ctx, a.Day, a.Stage, a.Topic, a.Period)
	if errors.Is(err, publish.ErrNotPublished) {
		return false, nil
	}
	return anchorOf(&e) == a, err
}

// pass moves the bookmark past an event that has been printed.
func (b *bookmark) pass(e *publish.Event) {
	b.Sequence = e.Sequence
	if e.Stage != schemas.StageIndicative {
		b.Anchor = anchorOf(e)
	}
}

func (b *bookmark) save() error {
	if b.path == "" || b.saved == b.Sequence {
		return nil
	}
	b.saved = b.Sequence
	return b.write()
}

func (b *bookmark) write() error {
	return atomicfile.Write(b.path, 0o600, func(w io.Writer) error { return json.NewEncoder(w).Encode(b) })
}
