// Command release builds piclab's release archives. release.sh runs it.
package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"

	"piclab/internal/atomicfile"
)

const usage = `Usage: ./release.sh [--version VERSION] [-o FOLDER] [TARGET...]

Builds an archive for each target, and their checksums, from the files that git tracks.

      --version VERSION  the version to stamp, such as 1.2.0 (default: from git describe)
  -o, --output FOLDER    where the archives go (default: dist, in the source)

The targets, by default all of them:
  %s
Only the one for this machine has cgo, and so can compile %%%%native cells.
`

var validVersion = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)

type release struct{ source, version, output string }

func main() {
	log.SetFlags(0)
	log.SetPrefix("release.sh: ")
	r, targets, err := parse(os.Args[1:])
	if err != nil {
		log.Printf(`%v; see "./release.sh -h"`, err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err = r.build(ctx, targets)
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func parse(args []string) (r release, targets []target, err error) {
	flags := flag.NewFlagSet("release.sh", flag.ExitOnError)
	flags.Usage = func() { fmt.Printf(usage, strings.Trim(fmt.Sprint(allTargets()), "[]")) }
	flags.StringVar(&r.source, "source", ".", "")
	flags.StringVar(&r.version, "version", "", "")
	flags.StringVar(&r.output, "output", "", "")
	flags.StringVar(&r.output, "o", "", "")
	for _ = flags.Parse(args); flags.NArg() > 0; _ = flags.Parse(flags.Args()[1:]) {
		t, err := findTarget(flags.Arg(0))
		if err != nil {
			return r, nil, err
		}
		targets = append(targets, t)
	}
	if targets == nil {
		targets = allTargets()
	}
	if r.output == "" {
		r.output = filepath.Join(r.source, "dist")
	}
	if r.version = strings.TrimPrefix(r.version, "v"); !validVersion.MatchString(r.version) {
		return r, nil, fmt.Errorf("the version %q may hold only letters, digits, dots, plus signs and hyphens", r.version)
	}
	return r, targets, nil
}

func (r release) build(ctx context.Context, targets []target) error {
	manual, err := r.manual(ctx)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(r.output, 0o777); err != nil {
		return err
	}
	for _, t := range targets {
		fmt.Printf("Building piclab %s for %v. The first build takes a few minutes.\n", r.version, t)
		path, err := r.archive(ctx, t, manual)
		if err != nil {
			return fmt.Errorf("%v: %w", t, err)
		}
		fmt.Println("Wrote", path)
		if err := r.writeChecksums(); err != nil {
			return err
		}
	}
	return nil
}

func (r release) name(t target) string {
	return "piclab-" + r.version + "-" + strings.ReplaceAll(t.String(), "/", "-")
}

func (r release) path(t target) string { return filepath.Join(r.output, r.name(t)+t.extension()) }

// writeChecksums lists every archive of this version, so a release can be built a target at a time,
// or gathered from several machines.
func (r release) writeChecksums() error {
	var list []byte
	for _, t := range knownTargets {
		switch data, err := os.ReadFile(r.path(t)); {
		case err == nil:
			list = fmt.Appendf(list, "%x  %s\n", sha256.Sum256(data), filepath.Base(r.path(t)))
		case !errors.Is(err, os.ErrNotExist):
			return err
		}
	}
	return atomicfile.Write(filepath.Join(r.output, "piclab-"+r.version+"-checksums.txt"), list)
}
