package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileAppearsWholeOrNotAtAll(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "f")
	write := func(text string, fault error) error {
		return Write(path, 0o600, func(w io.Writer) error { fmt.Fprint(w, text); return fault })
	}
	if err := write("first", nil); err != nil {
		t.Fatal(err)
	}
	if err := write("second", io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}

	// A write that failed unseen must fail the commit.
	f, err := Create(path, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(f, "third")
	if err := f.aside.Close(); err != nil || f.Commit() == nil {
		t.Errorf("a file that could not be written was committed: %v", err)
	}

	text, _ := os.ReadFile(path)
	if left, err := os.ReadDir(filepath.Dir(path)); err != nil || len(left) != 1 || string(text) != "first" {
		t.Errorf("the folder has %v, with %q: %v", left, text, err)
	}
	if _, err := Create(filepath.Dir(path), 0o600); err == nil {
		t.Error("a folder is taken for a file")
	}
}
