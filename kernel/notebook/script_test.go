package notebook

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"piclab/kernel/internal/textfile"
)

func headed(format, body string) string {
	return "// ---\n// jupyter:\n//   jupytext:\n//     text_representation:\n//       format_name: " + format + "\n// ---\n\n" + body
}

func sources(nb *Notebook) (all []string) {
	for _, c := range nb.Cells {
		all = append(all, map[string]string{Markdown: "md:", Raw: "raw:"}[c.Type]+string(c.Source))
	}
	return all
}

func TestWhichCommentsAreMagics(t *testing.T) {
	for _, c := range []struct {
		text, bare, headed string // the cell as it is read without a header and with one; "=" is the text itself
		notes              [2]int
	}{
		{text: "// %%native\nfunc f() {}", bare: "%%native\nfunc f() {}"},
		{text: "s := 0\n//%time s = f(`\n// %who\n`)", bare: "s := 0\n%time s = f(`\n// %who\n`)"},
		{text: "// %timeit -n 3 for {\n// %who\n}\n// %who", bare: "%timeit -n 3 for {\n// %who\n}\n%who"},
		{text: "// %time is slow here", bare: "=", headed: "%time is slow here"},
		{text: "// %d prints a number", bare: "=", notes: [2]int{0, 1}},
		{text: "// !echo a/*\n// %who", bare: "// !echo a/*\n%who", headed: "!echo a/*\n%who", notes: [2]int{1, 0}},
		{text: "// !important: keep this\n// !ok means failure", bare: "=", notes: [2]int{0, 2}},
		{text: "func f() {\n// !echo a\n\t// !echo b\n}\n// ! echo c\n/*\n// !echo d\n*/", bare: "="},
		{text: "// // !echo a\n// // %who", bare: "=", headed: "// !echo a\n// %who"},
		{text: "ok := a &&\n// !b\n// !f(ok)", bare: "=", headed: "ok := a &&\n!b\n!f(ok)"},
		{text: "// %%writefile a.tex\n// %note `\npackage main", bare: "%%writefile a.tex\n%note `\npackage main"},
	} {
		if c.headed == "" {
			c.headed = c.bare
		}
		body := "// %%\n" + c.text + "\n\n// %%\nnext"
		for i, want := range []string{c.bare, c.headed} {
			if want == "=" {
				want = c.text
			}
			nb := ParseScript([]string{body, headed("percent", body)}[i])
			if got := sources(nb); !slices.Equal(got, []string{want, "next"}) || len(nb.Notes) != c.notes[i] {
				t.Errorf("%q with %d headers: got %q with notes %q, want %q", c.text, i, got, nb.Notes, want)
			}
		}
	}
	for _, text := range []string{"// %who\n// !echo a", "package main\n// %%\n// %who"} {
		if nb := ParseScript(text); !slices.Equal(sources(nb), []string{text}) || !nb.Undivided || nb.Notes != nil {
			t.Errorf("the plain script %q is read as %q, with notes %q", text, sources(nb), nb.Notes)
		}
	}
}

// Jupytext 1.19 wrote the scripts in testdata from the notebook beside them.
func TestJupytextsScriptsGiveItsNotebook(t *testing.T) {
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	want, err := Parse(read("paired.ipynb"))
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range []string{"percent", "light", "hydrogen"} {
		got := ParseScript(read("paired." + format + ".txt"))
		if !slices.Equal(sources(got), sources(want)) || got.Notes != nil || !got.Cells[1].Tagged("parameters") || got.Language() != "go" {
			t.Errorf("%s: got %q with notes %q\nwant %q", format, sources(got), got.Notes, sources(want))
		}
	}
}

func checkRoundTrip(t *testing.T, nb *Notebook) {
	t.Helper()
	canonical := func(nb *Notebook) (tree any) {
		data, err := nb.Marshal()
		if err != nil || json.Unmarshal(data, &tree) != nil {
			t.Fatal(err)
		}
		return tree
	}
	want := canonical(nb)
	script, err := nb.Script()
	if err != nil {
		t.Fatal(err)
	}
	back := ParseScript(textfile.Clean(string(script)))
	if got := canonical(back); !reflect.DeepEqual(got, want) || back.Notes != nil {
		t.Fatalf("%s\nreads back as %v with notes %q\nwant %v", script, got, back.Notes, want)
	}
}

func TestANotebookComesBackFromItsScript(t *testing.T) {
	pieces := []string{
		"\n", "\n", "\n", "\n\n", " ", "\t", "\r", "`", "/*", "*/", "{", "}", `"`, "'", "//", "// ", "%% ", "%%", "%who", "%nope", "%time ", "!echo ",
		"!absent", "%%writefile f", "x := 1", "a &&", "package main", "// ---", "---", "// +", "é<&>", "[markdown]", "k=", "1", "\u2028",
	}
	r := rand.New(rand.NewPCG(1, 2))
	text := func() (s string) {
		for range r.IntN(8) {
			s += pieces[r.IntN(len(pieces))]
		}
		return s
	}
	for n := range 1500 {
		nb := &Notebook{Metadata: Metadata{}}
		nb.Metadata.Set("extra", map[string]any{"note": text(), "when": "2020-01-02", "on": "yes", "n": []float64{1e6, 0.1}})
		for i := range r.IntN(4) {
			c := NewCell([]string{Code, Code, Markdown, Raw}[r.IntN(4)], text())
			if r.IntN(3) == 0 {
				c.ID = fmt.Sprint("id", i)
				c.Metadata.Set([]string{"title", "tags", "id", text()}[r.IntN(4)], text())
			}
			if c.Type == Markdown && n%5 == 0 {
				c.Attachments = map[string]map[string]json.RawMessage{text(): {"image/png": []byte(`"AA=="`)}}
			}
			nb.Cells = append(nb.Cells, c)
		}
		checkRoundTrip(t, nb)
	}
}

func FuzzScript(f *testing.F) {
	f.Add("#!/usr/bin/env -S piclab run\n// %% Set-up tags=['a']\n// %who\n\n// %% [raw] {\"a b\": 1}\n// text")
	f.Add(headed("light", "// # Title\n\n// + tags=[\"a\"]\nx\n\ny\n// -\n\n// !echo"))
	f.Fuzz(func(t *testing.T, text string) {
		nb := ParseScript(textfile.Clean(strings.ToValidUTF8(text, "")))
		nb.Metadata.change(jupytextKey, func(m Metadata) { delete(m, "comment_magics") })
		checkRoundTrip(t, nb)
	})
}
