package main

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var surveyed = sync.OnceValues(func() (*features, error) { return survey("..") })

func piclab(t *testing.T) (now *features, record []string) {
	t.Helper()
	now, err := surveyed()
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join("..", recordFile))
	if err != nil {
		t.Fatal(err)
	}
	return now, parseRecord(string(text))
}

func TestNothingRecordedIsBroken(t *testing.T) {
	now, record := piclab(t)
	if err := now.broken(record); err != nil {
		t.Error(err)
	}
}

func TestNothingNewIsUnrecorded(t *testing.T) {
	now, record := piclab(t)
	if err := listing(`these are new; if they are meant as promises, record them with "go run ./api"`, now.unrecorded(record)); err != nil {
		t.Error(err)
	}
}

func TestCellsCanUseAllOfTheAPI(t *testing.T) {
	now, _ := piclab(t)
	if err := now.faulty(); err != nil {
		t.Error(err)
	}
}

// The generator of what cells import finds the packages by its own rule.
func TestEveryPackageThatCellsImportIsSurveyed(t *testing.T) {
	now, _ := piclab(t)
	count := 0
	err := fs.WalkDir(os.DirFS("../stdlib/data"), "piclab", func(name string, _ fs.DirEntry, err error) error {
		if path, ok := strings.CutSuffix(name, ".types"); ok {
			if count++; !now.stated["pkg "+path+", package "+filepath.Base(path)] {
				t.Errorf("cells import %s, which the patterns in main.go miss", path)
			}
		}
		return err
	})
	if err != nil || count == 0 {
		t.Errorf("found %d packages, with error %v", count, err)
	}
}

// A release is a commit whose record is kept in the folder released, and never written again.
type release struct {
	commit string
	// blob is the name that git gives to the record's contents: git rev-parse COMMIT:api/piclab.txt
	blob string
}

var releases = []release{
	{"7b74a41a5737f97d26150710c9eecbb96a2509b6", "38920fab2c15626e4e11ef45086e1316a6c610e4"},
}

// record returns the lines that the release promised. It needs no git, and asks git too if that has the commit.
func (r release) record(root string) ([]string, error) {
	path := filepath.Join(root, "api", "released", r.commit[:7]+".txt")
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if blobName(text) != r.blob {
		return nil, fmt.Errorf("%s is no longer the record of commit %.7s; restore it", path, r.commit)
	}
	inGit, err := exec.Command("git", "-C", root, "rev-parse", "--verify", "--quiet", r.commit+":"+recordFile).Output()
	if blob := strings.TrimSpace(string(inGit)); err == nil && blob != r.blob {
		return nil, fmt.Errorf("the record of commit %.7s is blob %s, and %s is not", r.commit, blob, path)
	}
	return parseRecord(string(text)), nil
}

// blobName returns git's name for a file's contents, whatever line ends the checkout gave them.
func blobName(text []byte) string {
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return fmt.Sprintf("%x", sha1.Sum(fmt.Appendf(nil, "blob %d\x00%s", len(text), text)))
}

// dropped fails if a line that the release recorded has been edited out of the record.
func (r release) dropped(root string, record []string) error {
	promised, err := r.record(root)
	if err != nil {
		return err
	}
	return listing(fmt.Sprintf("commit %.7s promised these, and they have been taken out of the record", r.commit), without(promised, record))
}

func TestTheRecordKeepsWhatWasReleased(t *testing.T) {
	_, record := piclab(t)
	for _, r := range releases {
		if err := r.dropped("..", record); err != nil {
			t.Error(err)
		}
	}
}

func TestAnEditedRecordIsNoticed(t *testing.T) {
	root, text := t.TempDir(), []byte("func F()\nfunc G()\n")
	write := func(name string, text []byte) {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, text, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	expect := func(err error, want string) {
		t.Helper()
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}

	// As in an unpacked archive, or a shallow clone.
	r, shorter := release{"0123456789", blobName(text)}, []string{"func G()"}
	write("api/released/0123456.txt", text)
	expect(r.dropped(root, parseRecord(string(text))), "<nil>")
	expect(r.dropped(root, shorter), "func F()")
	write("api/released/0123456.txt", []byte(shorter[0]))
	expect(r.dropped(root, shorter), "restore it")

	// Where git has the commit, it is no use to edit the blob's name too.
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("the rest needs git")
	}
	write(recordFile, text)
	for _, args := range []string{"init", "add .", "commit --no-verify -m first", "rev-parse HEAD"} {
		const settings = "-c user.name=test -c user.email=test@localhost -c commit.gpgsign=false "
		cmd := exec.Command("git", strings.Fields(settings+args)...)
		cmd.Dir = root
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("git %s: %v: %s", args, err, out)
		}
		r.commit = strings.TrimSpace(string(out))
	}
	kept := "api/released/" + r.commit[:7] + ".txt"
	write(kept, text)
	expect(r.dropped(root, parseRecord(string(text))), "<nil>")
	r.blob = blobName([]byte(shorter[0]))
	write(kept, []byte(shorter[0]))
	expect(r.dropped(root, shorter), "is blob")
}
