package broker

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"go.uber.org/zap"
)

// streamFolders returns where a data folder keeps its streams, and the folder of each. A new one has none.
func streamFolders(data string) (dir string, folders []os.DirEntry, err error) {
	dir = filepath.Join(data, server.JetStreamStoreDir, Account, "streams")
	folders, err = os.ReadDir(dir)
	if errors.Is(err, os.ErrNotExist) {
		return dir, nil, nil
	}
	return dir, folders, err
}

// mendMetadata brings back the streams that the server has passed over, because the files with their
// settings are damaged or missing. The settings follow from a stream's name, and a stream that is
// made again finds its messages.
func (e *Embedded) mendMetadata(ctx context.Context) error {
	dir, folders, err := streamFolders(e.options.Dir)
	if len(folders) == 0 || err != nil {
		return err
	}
	conn, err := e.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	var stores []string
	for _, folder := range folders {
		if strings.HasPrefix(folder.Name(), objectPrefix) { // which need their market's log
			stores = append(stores, folder.Name())
		} else if err := e.mendStream(ctx, conn, dir, folder.Name()); err != nil {
			return err
		}
	}
	for _, name := range stores {
		if err := e.mendStream(ctx, conn, dir, name); err != nil {
			return err
		}
	}
	return nil
}

func (e *Embedded) mendStream(ctx context.Context, conn *nats.Conn, dir, name string) error {
	own, isStore := strings.CutPrefix(name, objectPrefix)
	id, s, ours := parseName(own)
	if !ours {
		return nil
	}
	m, err := Attach(conn, id)
	if err != nil || !m.lacks(ctx, name) {
		return nil //nolint:nilerr // a name that is no market's id is not one of ours
	}
	e.options.Log.Warn("the settings of a stream are damaged, and are written again", zap.String("stream", name))
	// The server writes these only where there are none.
	for _, file := range []string{server.JetStreamMetaFile, server.JetStreamMetaFileSum} {
		if err := os.Remove(filepath.Join(dir, name, file)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	if isStore {
		_, err = m.objectStore(ctx, s)
	} else {
		_, err = m.js.CreateStream(ctx, m.config(s, 1))
	}
	if err != nil {
		return fmt.Errorf("mending the damaged settings of stream %s: %w", name, err)
	}
	return nil
}
