package notebook

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/kernel/render"
)

const sample = `{"nbformat": 4, "nbformat_minor": 2, "metadata": {"mine": {"big": 12345678901234567890}}, "cells": [
 {"cell_type": "markdown", "id": "cell-2", "source": "# <T>\n", "attachments": {"a.png": {"image/png": "AAAA"}}},
 {"cell_type": "code", "id": "cell-2", "metadata": {"tags": ["parameters"]}, "source": ["x := 1\n", "x"],
  "execution_count": 9, "outputs": [{"output_type": "stream", "name": "stdout", "text": "stale"}]},
 {"cell_type": "raw", "id": "not valid!", "source": []}]}`

func TestWhatIsNotOursIsKept(t *testing.T) {
	nb, err := Parse(sample)
	if err != nil {
		t.Fatal(err)
	}
	if c := nb.Cells[1]; c.Source != "x := 1\nx" || !c.Tagged("parameters") || nb.Cells[0].Tagged("parameters") {
		t.Errorf("read the cell as %+v", c)
	}
	data, _ := nb.Marshal()
	for _, want := range []string{"12345678901234567890", `"# <T>\n"`, `"image/png": "AAAA"`, `"execution_count": null`, `"outputs": []`, `"name": "piclab"`} {
		if !strings.Contains(string(data), want) {
			t.Errorf("%s is not in\n%s", want, data)
		}
	}
	if ids := nb.Cells[0].ID + nb.Cells[1].ID + nb.Cells[2].ID; ids != "cell-2cell-1cell-3" {
		t.Errorf("the ids are %s", ids)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		" ":                                 "empty",
		sample[:200]:                        "line 2: not valid JSON",
		`[]`:                                "found a JSON array",
		`{"a": 1}`:                          `no list of "cells"`,
		`{"nbformat": 3, "worksheets": []}`: "format 3",
		`{"nbformat": "4", "cells": []}`:    `"nbformat" cannot be a JSON string`,
		`{"cells": [null]}`:                 "cell 1: cell_type",
		`{"cells": [{"cell_type": "code", "source": [1]}]}`: "cell 1: the source",
		`{"cells": [{"cell_type": "code"}]}`:                "cell 1: there is no source",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("// %% [markdown]\n// text\n// %% tags=['a']\nx := `\n// %%\n`")
	f.Fuzz(func(t *testing.T, text string) {
		nb, err := Parse(text)
		if err != nil {
			nb = ParseScript(string([]rune(text)))
		}
		data, err := nb.Marshal()
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse(string(data))
		if err != nil || len(again.Cells) != len(nb.Cells) {
			t.Fatalf("%v on reading back\n%s", err, data)
		}
		for i, c := range nb.Cells {
			if d := again.Cells[i]; d.Source != c.Source || d.Type != c.Type || d.ID != c.ID {
				t.Errorf("cell %+v came back as %+v", c, d)
			}
		}
	})
}

func TestScripts(t *testing.T) {
	for text, want := range map[string][]string{
		"#!/usr/bin/env -S piclab run\nx := 1\n":              {"code 2 false x := 1"},
		"a\n// %% Inputs tags=[\"parameters\"]\n\nb\n//%%\nc": {"code 1 false a", "code 4 true b", "code 6 false c"},
		"// %% [markdown]\n// # Title\n//\n// text\n":         {"markdown 2 false # Title\n\ntext"},
		"// %% [markdown]\n// text\nrun()":                    {"code 2 false // text\nrun()"},
		"s := `\n// %%\n`":                                    {"code 1 false s := `\n// %%\n`"},
		"package main\n// %%\nfunc main() {}":                 {"code 1 false package main\n// %%\nfunc main() {}"},
	} {
		var got []string
		for _, c := range ParseScript(text).Cells {
			got = append(got, fmt.Sprintf("%s %d %t %s", c.Type, c.Line, c.Tagged("parameters"), c.Source))
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestRecorder(t *testing.T) {
	show := func(kind output.Kind, id, text string) output.Event {
		return output.Event{Kind: kind, ID: id, Bundle: render.Bundle{Data: map[string]string{render.Plain: text}, Metadata: map[string]render.Size{}}}
	}
	var r Recorder
	first, second := &Cell{Count: 1}, &Cell{Count: 2}
	r.Add(first, output.Print(cell.Stdout, "cleared"))
	r.Add(first, output.Event{Kind: output.Clear, Wait: true})
	r.Add(first, show(output.Display, "live", "old"))
	r.Add(first, output.Event{Kind: output.Clear, Wait: true})
	r.Add(second, output.Print(cell.Stdout, "a"))
	r.Add(second, output.Event{Kind: output.Display, Progress: true})
	r.Add(second, show(output.Update, "live", "new"))
	r.Add(second, output.Print(cell.Stdout, "b\nc"))
	r.Add(second, show(output.Result, "", "42"))
	r.Fail(second, &cell.Error{Kind: cell.Panic, Message: "boom"})
	r.Close()
	r.Add(second, output.Print(cell.Stdout, "too late"))

	got, _ := json.Marshal([][]Output{first.Outputs, second.Outputs})
	want := `[[{"data":{"text/plain":["new"]},"metadata":{},"output_type":"display_data"}],` +
		`[{"name":"stdout","output_type":"stream","text":["ab\n","c"]},` +
		`{"data":{"text/plain":["42"]},"execution_count":2,"metadata":{},"output_type":"execute_result"},` +
		`{"ename":"Panic","evalue":"boom","output_type":"error","traceback":["Panic: boom"]}]]`
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
