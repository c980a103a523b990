//go:build unix

package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func empty(io.Writer) error { return nil }

func modeOf(t *testing.T, path string) os.FileMode {
	t.Helper()
	info, err := os.Lstat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info.Mode()
}

// An export holds everyone's fills, which a user may keep to themselves.
func TestTheUmaskApplies(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	path := filepath.Join(t.TempDir(), "f")
	if err := Write(path, 0o644, empty); err != nil || modeOf(t, path) != 0o600 {
		t.Errorf("the file has the mode %v: %v", modeOf(t, path), err)
	}
}

func TestOnlyRegularFilesAreReplaced(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe")
	link := filepath.Join(dir, "link")
	target := filepath.Join(dir, "target")
	for _, err := range []error{syscall.Mkfifo(pipe, 0o600), os.WriteFile(target, []byte("old"), 0o600), os.Symlink(target, link)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := Write(pipe, 0o600, empty); err == nil || modeOf(t, pipe).IsRegular() {
		t.Errorf("a pipe was replaced: %v", err)
	}
	err := Write(link, 0o600, empty)
	if text, _ := os.ReadFile(target); err != nil || len(text) > 0 || modeOf(t, link).IsRegular() {
		t.Errorf("a link was not written through: %v", err)
	}
}
