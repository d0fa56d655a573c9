//go:build unix

package batch

import (
	"archive/zip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// The release's folder has a task that left neither a result nor a log. Here squeue has forgotten it too.
func TestAResultIsAwaitedOnlyOnce(t *testing.T) {
	archive, dir := must(zip.OpenReader("testdata/released.zip")), t.TempDir()
	forgetful := os.WriteFile(filepath.Join(dir, "squeue"), []byte("#!/bin/sh\n"), 0o777)
	if err := errors.Join(forgetful, os.CopyFS(dir, archive), archive.Close()); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	defer func(usual time.Duration) { fileDelay = usual }(fileDelay)
	fileDelay = time.Millisecond

	for _, waits := range []bool{true, false} {
		var printed strings.Builder
		err := Run(t.Context(), Options{Request: Request{Dir: dir, File: "slurm.sweep"}, Gather: true}, io.Discard, &printed)
		if err == nil || !strings.Contains(err.Error(), "1 failed") || strings.Contains(printed.String(), "waiting up to") != waits {
			t.Errorf("got %v after %q; want one failure, and a wait is %v", err, printed.String(), waits)
		}
	}
}
