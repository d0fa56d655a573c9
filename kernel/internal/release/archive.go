package main

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"piclab/internal/atomicfile"
)

type file struct {
	name string
	data []byte
	mode fs.FileMode
}

// manual returns what every archive holds for people to read.
func (r release) manual(ctx context.Context) (files []file, err error) {
	list, err := r.command(ctx, target{}, "git", "ls-files", "-z", "README.md", "LICENSE", "docs", "notebooks")
	if err != nil || list == "" {
		return nil, fmt.Errorf("%s is not a git clone of piclab", r.source)
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(list, "\x00"), "\x00") {
		data, err := os.ReadFile(filepath.Join(r.source, name))
		if err != nil {
			return nil, err
		}
		files = append(files, file{name, data, 0o644})
	}
	return files, nil
}

// installCmd is install.sh for Windows. It waits, so that a window opened by a double click can be read.
const installCmd = `@echo off
setlocal
if not defined PREFIX set "PREFIX=%LOCALAPPDATA%\Programs\piclab"
"%~dp0piclab.exe" install --prefix "%PREFIX%\."
set status=%errorlevel%
pause
exit /b %status%
`

func (r release) installer(t target) (file, error) {
	if t.os == "windows" {
		return file{"install.cmd", []byte(strings.ReplaceAll(installCmd, "\n", "\r\n")), 0o644}, nil
	}
	data, err := os.ReadFile(filepath.Join(r.source, "install.sh"))
	return file{"install.sh", data, 0o755}, err
}

// archive writes a target's archive. Its files bear the commit's time and no owner, so that building
// the same source again gives the same bytes.
func (r release) archive(ctx context.Context, t target, manual []file) (string, error) {
	stamp, err := r.command(ctx, t, "git", "log", "-1", "--no-show-signature", "--format=%ct")
	if err != nil {
		return "", err
	}
	seconds, err := strconv.ParseInt(stamp, 10, 64)
	if err != nil {
		return "", err
	}
	installer, err := r.installer(t)
	if err != nil {
		return "", err
	}
	notices, err := r.notices(ctx, t)
	if err != nil {
		return "", err
	}
	program, err := r.compile(ctx, t)
	if err != nil {
		return "", err
	}
	files := append([]file{{t.program(), program, 0o755}, installer, {"NOTICES.txt", notices, 0o644}}, manual...)
	write := writeTar
	if t.os == "windows" {
		write = writeZip
	}
	return r.path(t), atomicfile.Stream(r.path(t), func(w *bufio.Writer) error {
		return write(w, r.name(t)+"/", files, time.Unix(seconds, 0).UTC())
	})
}

func writeTar(w io.Writer, folder string, files []file, modified time.Time) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		if err := archive.WriteHeader(&tar.Header{Name: folder + f.name, Size: int64(len(f.data)), Mode: int64(f.mode), ModTime: modified}); err != nil {
			return err
		}
		if _, err := archive.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, folder string, files []file, modified time.Time) error {
	archive := zip.NewWriter(w)
	for _, f := range files {
		header := &zip.FileHeader{Name: folder + f.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		entry, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
