package main

import (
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

// dropped fails if a line that the latest release recorded has been edited out by hand.
func dropped(root string, record []string) error {
	git := func(args ...string) string {
		out, _ := exec.Command("git", append([]string{"-C", root}, args...)...).Output()
		return strings.TrimSpace(string(out))
	}
	tag := git("describe", "--tags", "--abbrev=0", "--match", "v[0-9]*")
	if tag == "" {
		return nil
	}
	return listing(tag+" promised these, and they have been taken out of the record", without(parseRecord(git("show", tag+":"+recordFile)), record))
}

func TestTheRecordKeepsWhatWasReleased(t *testing.T) {
	_, record := piclab(t)
	if err := dropped("..", record); err != nil {
		t.Error(err)
	}
}
