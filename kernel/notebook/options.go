package notebook

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// After a marker come a title, a cell type in brackets, and the cell's metadata: as key=JSON, or as one JSON object.

// ownOptions are what piclab adds to a marker, since Jupytext's format has no place for them.
type ownOptions struct {
	ID          string                                `json:"piclab.id,omitzero"`
	Attachments map[string]map[string]json.RawMessage `json:"piclab.attachments,omitzero"`
	// Margins are the white space before and after the source.
	Margins [2]string `json:"piclab.margins,omitzero"`
	// Shell says that the cell's comments that start with ! are shell commands.
	Shell bool `json:"piclab.shell,omitzero"`
	// Quoted says that each line is a comment that holds a JSON string, for a cell that would not read back otherwise.
	Quoted bool `json:"piclab.quoted,omitzero"`
}

var (
	cellType    = regexp.MustCompile(`\[(markdown|md|raw)\]`)
	optionKey   = regexp.MustCompile(`^\s*([\w.@/-]+)\s*=`)
	optionStart = regexp.MustCompile(`(^|\s)([\w.@/-]+\s*=|\{)`)
	tagsOption  = regexp.MustCompile(`\btags\s*=\s*\[[^\]]*\]`)
	plainTitle  = regexp.MustCompile(`^[\pL\pN]([\pL\pN ,.:()'-]*[\pL\pN.)])?$`)
)

func isOwnKey(key string, _ json.RawMessage) bool { return strings.HasPrefix(key, "piclab.") }

func parseOptions(text string) (kind string, m Metadata, own ownOptions) {
	// Metadata start at the first place from which the rest can be read. Failing that, there may still be tags.
	title := text
	m, _ = parsePairs(tagsOption.FindString(text))
	for _, at := range optionStart.FindAllStringIndex(text, 16) {
		if pairs, ok := parsePairs(text[at[0]:]); ok {
			title, m = text[:at[0]], pairs
			break
		}
	}
	kind = Code
	if found := cellType.FindStringSubmatch(title); found != nil {
		kind = map[string]string{"markdown": Markdown, "md": Markdown, "raw": Raw}[found[1]]
		title = strings.Replace(title, found[0], "", 1)
	}
	if kind == Code && string(m["active"]) == `""` { // how the light format marks a raw cell
		kind = Raw
		delete(m, "active")
	}
	if title = strings.TrimSpace(title); title != "" {
		m.Set("title", title)
	}
	if all, err := encode(m); err == nil {
		_ = json.Unmarshal(all, &own) // An option of the wrong type is not given.
	}
	maps.DeleteFunc(m, isOwnKey)
	return kind, m, own
}

// parsePairs reads metadata, whose strings may be in single quotes as Python writes them. The map is never nil.
func parsePairs(text string) (Metadata, bool) {
	for _, text := range []string{text, strings.ReplaceAll(text, "'", `"`)} {
		m := Metadata{}
		if strings.HasPrefix(strings.TrimSpace(text), "{") && json.Unmarshal([]byte(text), &m) == nil {
			return m, true
		}
		for key := optionKey.FindStringSubmatch(text); key != nil; key = optionKey.FindStringSubmatch(text) {
			var value json.RawMessage
			d := json.NewDecoder(strings.NewReader(text[len(key[0]):]))
			if d.Decode(&value) != nil {
				break
			}
			m[key[1]], text = value, text[len(key[0])+int(d.InputOffset()):]
		}
		if isBlank(text) {
			return m, true
		}
	}
	return Metadata{}, false
}

// marker returns the line that starts a cell.
func marker(c *Cell, own ownOptions) (string, error) {
	m := Metadata{}
	maps.Copy(m, c.Metadata)
	maps.DeleteFunc(m, isOwnKey)
	data, err := encode(own)
	if err = cmp.Or(err, json.Unmarshal(data, &m)); err != nil {
		return "", err
	}
	words := []string{"// %%"}
	var title string
	if json.Unmarshal(m["title"], &title) == nil && plainTitle.MatchString(title) {
		words = append(words, title)
		delete(m, "title")
	}
	if c.Type != Code {
		words = append(words, "["+c.Type+"]")
	}
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if found := optionKey.FindStringSubmatch(key + "="); found == nil || found[1] != key {
			object, err := encode(m)
			return strings.Join(append(words, strings.TrimSpace(string(object))), " "), err
		}
		value, err := encode(m[key])
		if err != nil {
			return "", err
		}
		pairs = append(pairs, key+"="+strings.TrimSpace(string(value)))
	}
	return strings.Join(append(words, pairs...), " "), nil
}
