package spool

import (
	"bytes"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

func TestKeysKeepTheirBytesBeyondMemory(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var s Spool
	want := map[string][]byte{"absent": nil}
	source := rand.NewChaCha8([32]byte{})
	random, buffer := rand.New(source), make([]byte, 1<<20)
	for total := 0; total < inMemory+inMemory/8; {
		key, data := strconv.Itoa(random.IntN(5)), buffer[:random.IntN(1<<random.IntN(21))]
		_, _ = source.Read(data) // it never fails
		if err := s.Append(key, data); err != nil || s.held > inMemory {
			t.Fatalf("it holds %d bytes: %v", s.held, err)
		}
		want[key], total = append(want[key], data...), total+len(data)
	}
	for key, data := range want {
		if got, err := s.Read(key); err != nil || !bytes.Equal(got, data) {
			t.Errorf("%s has other bytes: %d for %d, and %v", key, len(got), len(data), err)
		}
	}
	if err := s.Close(); err != nil {
		t.Error(err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("it left %v, and %v", left, err)
	}
}
