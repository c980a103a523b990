package broker

import (
	"context"
	"fmt"
)

// Upgrade brings the settings of streams that an earlier release made up to date. It changes no message.
// Release 1.0.0 has a single server republish each entry of the log, which nothing reads.
//
// The server writes a stream's settings to two files, and a full disk could leave them at odds.
// So call this only while the disk has room. A market works without it.
func (m *Market) Upgrade(ctx context.Context) error {
	log, err := m.js.Stream(ctx, m.Name(Log))
	if err != nil {
		return m.explain(err)
	}
	config := log.CachedInfo().Config
	if config.RePublish == nil {
		return nil
	}
	config.RePublish = nil
	if _, err := m.js.UpdateStream(ctx, config); err != nil {
		return fmt.Errorf("upgrading stream %s: %w", config.Name, err)
	}
	return nil
}
