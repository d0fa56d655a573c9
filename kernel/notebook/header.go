package notebook

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"piclab/kernel/internal/about"
)

// header is what the top of a script says about the rest. Jupytext writes the notebook's metadata there as YAML in comments,
// between two lines "// ---".
type header struct {
	lines      int  // how many it takes, with a line that starts with #!
	found      bool // there is YAML
	light      bool
	bareMagics bool // they were not made into comments
}

// jupytextMetadata is the part of the metadata that describes a script.
type jupytextMetadata struct {
	Executable    string `json:"executable"`
	CommentMagics *bool  `json:"comment_magics"`
	Text          struct {
		Format string `json:"format_name"`
	} `json:"text_representation"`
}

const jupytextKey = "jupytext"

var (
	fence      = regexp.MustCompile(`^// ?---\s*$`)
	jupyterKey = regexp.MustCompile(`^jupyter\s*:\s*$`)
	codingLine = regexp.MustCompile(`^// -\*- coding: .* -\*-$`)
)

// readHeader puts a script's metadata in the notebook.
func (nb *Notebook) readHeader(lines []string) (h header) {
	if program, ok := strings.CutPrefix(lines[0], "#!"); ok {
		h.lines++
		defer nb.Metadata.change(jupytextKey, func(m Metadata) { m.Set("executable", program) })
	}
	start := h.lines
	if start < len(lines) && codingLine.MatchString(lines[start]) {
		start++
	}
	if start == len(lines) || !fence.MatchString(lines[start]) {
		return h
	}
	length := slices.IndexFunc(lines[start+1:], fence.MatchString)
	text, _ := uncomment(lines[start+1:][:max(length, 0)])
	if h.found = slices.ContainsFunc(text, jupyterKey.MatchString); !h.found {
		return h
	}
	if err := nb.readYAML(strings.Join(text, "\n") + "\n"); err != nil {
		nb.Notes = append(nb.Notes, fmt.Sprintf("%d: the header is left as a comment: %v", start+1, err))
		return h
	}
	h.lines = start + length + 2

	var j jupytextMetadata
	_ = json.Unmarshal(nb.Metadata[jupytextKey], &j) // What cannot be read has its default.
	h.light = j.Text.Format == "light" || j.Text.Format == "" && !slices.ContainsFunc(lines, percentMarker.MatchString)
	h.bareMagics = j.Text.Format == "hydrogen" || j.CommentMagics != nil && !*j.CommentMagics
	nb.Metadata.change(jupytextKey, func(m Metadata) { delete(m, "text_representation") })
	return h
}

// readYAML takes the metadata from the key "jupyter". As in Jupytext, any other keys make a raw cell.
func (nb *Notebook) readYAML(text string) error {
	var root map[string]any
	if err := yaml.Unmarshal([]byte(text), &root); err != nil {
		return err
	}
	data, err := encode(root["jupyter"])
	var metadata Metadata
	if err = cmp.Or(err, json.Unmarshal(data, &metadata)); err != nil {
		return err
	}
	maps.Copy(nb.Metadata, metadata)
	delete(root, "jupyter")
	if len(root) == 0 {
		return nil
	}
	rest, err := yaml.Marshal(root)
	nb.Cells = append(nb.Cells, NewCell(Raw, "---\n"+string(rest)+"---"))
	return err
}

// change alters the object under a key, and removes the key if that leaves it empty.
func (m Metadata) change(key string, alter func(Metadata)) {
	var object Metadata
	if json.Unmarshal(m[key], &object) != nil || object == nil {
		object = Metadata{}
	}
	alter(object)
	m.Set(key, object)
	if len(object) == 0 {
		delete(m, key)
	}
}

// headerLines returns the top of a script in the percent format. As Jupytext does, it leaves language_info to the kernel.
func (nb *Notebook) headerLines() (lines []string, err error) {
	m := Metadata{}
	m.Set("kernelspec", kernelSpec{about.DisplayName, about.Go().Name, about.Name})
	maps.Copy(m, nb.Metadata)
	delete(m, "language_info")
	var j jupytextMetadata
	_ = json.Unmarshal(m[jupytextKey], &j) // What cannot be read has its default.
	m.change(jupytextKey, func(m Metadata) {
		m.Set("text_representation", map[string]string{"extension": ".go", "format_name": "percent", "format_version": "1.3"})
		delete(m, "comment_magics")
		if j.Executable != "" && !strings.ContainsAny(j.Executable, "\r\n") {
			lines = append(lines, "#!"+j.Executable)
			delete(m, "executable")
		}
	})
	data, err := encode(m)
	var tree any
	d := json.NewDecoder(bytes.NewReader(data))
	d.UseNumber()
	if err = cmp.Or(err, d.Decode(&tree)); err != nil {
		return nil, err
	}
	var text strings.Builder
	e := yaml.NewEncoder(&text)
	e.SetIndent(2)
	err = cmp.Or(e.Encode(map[string]any{"jupyter": forYAML(tree)}), e.Close())
	return append(lines, comment(strings.Split("---\n"+text.String()+"---", "\n"))...), err
}

// forYAML keeps the digits of the numbers in decoded JSON, and has each string written on one line.
func forYAML(tree any) any {
	switch v := tree.(type) {
	case json.Number:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: v.String()}
	case string:
		if strings.ContainsFunc(v, func(r rune) bool { return !unicode.IsPrint(r) }) {
			return &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Value: v}
		}
	case []any:
		for i := range v {
			v[i] = forYAML(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = forYAML(v[key])
		}
	}
	return tree
}
