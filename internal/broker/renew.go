package broker

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/gridclear/gridclear/schemas"
)

// DropUnreadable frees the subjects of a day's public results whose message the broker counts, but cannot
// read. Call it before writing such a result again: a server that cannot remove the old message stores
// nothing more in that stream. It reports whether there were any. A cluster has other copies, and is left alone.
func (m *Market) DropUnreadable(ctx context.Context, day schemas.Day) (bool, error) {
	if m.disposable || !m.Single() {
		return false, nil
	}
	filter := m.Subjects.Join("*", string(day), ">") // of every revision
	state, err := m.Info(ctx, Results, filter)
	if err != nil || len(state.Subjects) == 0 {
		return false, err
	}
	unread := state.Subjects
	err = m.Scan(ctx, Results, filter, func(msg *Message) error {
		delete(unread, msg.Subject)
		return nil
	})
	if err != nil || len(unread) == 0 {
		return false, err
	}
	m.renewing.Lock()
	defer m.renewing.Unlock()
	if err := m.renew(ctx, Results); err != nil {
		return true, fmt.Errorf("dropping the damaged results of %s: %w", day, err)
	}
	return true, nil
}

// renew replaces a stream with its own snapshot, which has every readable message with its sequence and time.
func (m *Market) renew(ctx context.Context, s Stream) error {
	file, err := os.CreateTemp("", "gridclear-*.zip")
	if err != nil {
		return err
	}
	defer func() { _ = errors.Join(file.Close(), os.Remove(file.Name())) }() // results can be made again
	before, err := m.Info(ctx, s, "")
	if err != nil {
		return err
	}
	writer := zip.NewWriter(file)
	copied, err := m.snapshot(ctx, m.Name(s), writer)
	if err := errors.Join(err, writer.Close()); err != nil {
		return err
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil {
		return err
	}
	after, err := m.Info(ctx, s, "")
	if err != nil {
		return err
	}
	if after.LastSeq != before.LastSeq {
		return errors.New("more were published meanwhile: try again")
	}
	ctx = context.WithoutCancel(ctx) // which would leave no stream
	if err := m.js.DeleteStream(ctx, m.Name(s)); err != nil {
		return err
	}
	return m.restore(ctx, archive, copied, copied.Config.Replicas)
}
