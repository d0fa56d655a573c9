package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The FreeType License asks for the second paragraph.
const noticesHead = `piclab is under the MIT licence; see LICENSE. The program also holds the software and the fonts
below, each under its own terms.

Freetype-Go is used under the FreeType License. piclab is based in part on the work of the FreeType Team.
`

var noticeName = regexp.MustCompile(`(?i)^(licen[cs]es?|copying|notice|patents|third_party_licenses)([-_.].*)?$`)

// tucked gives the notices that a module keeps under no such name.
var tucked = map[string][]string{"golang.org/x/image": {"font/gofont/ttfs/README"}}

// notices gathers the licences of Go and of every module that is linked into a target's binary.
func (r release) notices(ctx context.Context, t target) ([]byte, error) {
	const format = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}"
	listed, err := r.command(ctx, t, "go", "list", "-deps", "-f", format, mainPackage)
	if err != nil {
		return nil, err
	}
	toolchain, err := r.command(ctx, t, "go", "env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	modules := strings.FieldsFunc(listed, func(r rune) bool { return r == '\n' })
	slices.Sort(modules)
	text := bytes.NewBufferString(noticesHead)
	for _, module := range slices.Insert(slices.Compact(modules), 0, "Go "+strings.Replace(toolchain, "\n", "\t", 1)) {
		title, dir, _ := strings.Cut(module, "\t")
		if err := writeNotices(text, title, os.DirFS(dir)); err != nil {
			return nil, fmt.Errorf("%s, in %s: %w", title, dir, err)
		}
	}
	return text.Bytes(), nil
}

func writeNotices(text *bytes.Buffer, title string, module fs.FS) error {
	names := slices.Clone(tucked[strings.Fields(title)[0]])
	err := fs.WalkDir(module, ".", func(name string, entry fs.DirEntry, err error) error {
		top, _, _ := strings.Cut(name, "/")
		switch wanted := noticeName.MatchString(top); {
		case err != nil || name == ".":
		case entry.IsDir() && !wanted:
			return fs.SkipDir
		case !entry.IsDir() && wanted && path.Ext(name) != ".go":
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return errors.New("it has no licence file, so it cannot be shipped")
	}
	for _, name := range names {
		data, err := fs.ReadFile(module, name)
		if err == nil && !utf8.Valid(data) {
			data, err = charmap.Windows1252.NewDecoder().Bytes(data)
		}
		if err != nil {
			return err
		}
		fmt.Fprintf(text, "\n%s\n%s: %s\n\n%s\n", strings.Repeat("=", 78), title, name, bytes.TrimSpace(data))
	}
	return nil
}
