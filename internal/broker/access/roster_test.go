package access

import (
	"os"
	"path/filepath"
	"testing"
)

func TestARosterWithoutTokensAdmitsNoneAndKeepsItsKeys(t *testing.T) {
	dir := t.TempDir()
	gasco := Holder{Participant, "m", "gasco"}
	old, _ := Open(dir)
	if err := old.Issue(gasco); err != nil { // as release 1.0.0 does
		t.Fatal(err)
	}
	if _, err := old.Save(); err != nil {
		t.Fatal(err)
	}
	r, err := Load(dir)
	if err != nil || r.Bearer("m", "") != "" {
		t.Fatalf("no token passes for one, or %v", err)
	}
	r.IssueToken(gasco)
	made, err := r.Save()
	if err != nil || len(made) != 1 || r.Entries[0].Key != old.Entries[0].Key {
		t.Fatalf("issuing a token made %v: %v", made, err)
	}
	if err := r.RevokeToken(gasco); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Save(); err != nil {
		t.Fatal(err)
	}
	if left, _ := os.ReadDir(filepath.Join(dir, "m", "participants")); len(left) != 1 || left[0].Name() != "gasco.nk" {
		t.Errorf("revoking the token left %v", left)
	}
}

func TestAFileNamesItsHolder(t *testing.T) {
	mill := Holder{Participant, "m", `Mill "A"/1`}
	for path, want := range map[string]Holder{
		filepath.Join("auth", mill.File()): mill,
		"gasco.nk":                         {Role: Participant, Name: "gasco"},
		"auth/m/participants/operator.nk":  {Participant, "m", "operator"},
		"auth/m/operator.nk":               {},
		"gasco.creds":                      {},
	} {
		if got := holderOfFile(path); got != want {
			t.Errorf("%s is taken for %+v's, want %+v", path, got, want)
		}
	}
}
