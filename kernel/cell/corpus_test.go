package cell_test

import (
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// yaegiOnly lists the programs whose stated output is yaegi's and not Go's, with the start of what Go
// prints instead.
var yaegiOnly = map[string]string{
	"method16.go":    "&{property:value} param",                               // not Xproperty
	"type5.go":       "main.T",                                                // not int
	"type6.go":       "main.T",                                                // not int
	"type24.go":      "interface conversion: interface {} is int, not string", // with no position
	"tag0.go":        "hello from ct1\nhello from ct2",                        // Go has no yaegi:tags comment
	"restricted0.go": "exit status 1",                                         // yaegi's sandbox lets it recover
	"restricted1.go": "exit status 1",
	"restricted2.go": "&{", // yaegi's sandbox hides processes
	"restricted3.go": "exit status 1",
}

// TestYaegiPrograms runs those of yaegi's own test programs, from the module cache, that state their
// output or that they fail.
func TestYaegiPrograms(t *testing.T) {
	const module = "github.com/traefik/yaegi"
	listed, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		t.Fatal(err)
	}
	dir, gopath := strings.TrimSpace(string(listed)), t.TempDir()
	link := filepath.Join(gopath, "src", module)
	if err := os.MkdirAll(filepath.Dir(link), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(dir, link); err != nil {
		t.Fatal(err)
	}
	files, err := filepath.Glob(filepath.Join(dir, "_test", "*.go"))
	if err != nil || len(files) < 900 {
		t.Fatalf("%d programs: %v", len(files), err)
	}
	t.Setenv("GOPATH", gopath)
	t.Chdir(t.TempDir())
	for _, file := range files {
		src, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		parsed, _ := parser.ParseFile(token.NewFileSet(), "", src, parser.ParseComments) // Some are meant not to parse.
		if len(parsed.Comments) == 0 {
			continue
		}
		stated := parsed.Comments[len(parsed.Comments)-1].Text()
		want, succeeds := strings.CutPrefix(stated, "Output:\n")
		if !succeeds && !strings.HasPrefix(stated, "Error:") {
			continue
		}
		t.Run(filepath.Base(file), func(t *testing.T) {
			got, failure := newBook(t).attempt(string(src))
			if failure != nil {
				got += strings.Join(failure.Report, "\n")
			}
			switch instead, differs := yaegiOnly[filepath.Base(file)]; {
			case strings.Contains(got, "piclab failed"):
				t.Error(got)
			case differs:
				if !strings.HasPrefix(got, instead) {
					t.Errorf("got\n%s\nwant\n%s…", got, instead)
				}
			case !succeeds:
				if failure == nil {
					t.Errorf("succeeded with\n%s\nwant\n%s", got, stated)
				}
			case strings.TrimSpace(got) != strings.TrimSpace(want):
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	}
}
