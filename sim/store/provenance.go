package store

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"piclab/internal/atomicfile"
	"piclab/internal/version"
	"piclab/sim/dataset"
)

const program = "piclab"

// provenance is what every file says of its making, as JSON.
type provenance struct {
	Program    string            `json:"program"`
	Version    string            `json:"version"`
	Solver     string            `json:"solver,omitempty"`
	Time       *float64          `json:"time,omitempty"`
	Steps      *int              `json:"steps,omitempty"`
	Parameters map[string]string `json:"parameters,omitempty"`
	Title      string            `json:"title,omitempty"`
	Notes      []string          `json:"notes,omitempty"`
	Holds      *outline          `json:"holds,omitempty"`
}

func provenanceOf(a dataset.About) provenance {
	p := provenance{Program: program, Version: version.String(), Solver: a.Solver, Parameters: map[string]string{}}
	if a.Solver != "" || a.Time != 0 || a.Steps != 0 {
		p.Time, p.Steps = &a.Time, &a.Steps
	}
	for _, q := range a.Parameters {
		p.Parameters[q.Name] = q.Value
	}
	return p
}

// String is one line of ASCII that is safe in a comment of XML, PLY or LaTeX.
func (p provenance) String() string {
	data, _ := json.Marshal(p)
	var b strings.Builder
	for _, r := range strings.ReplaceAll(string(data), "--", `-\u002d`) {
		if r < utf8.RuneSelf {
			b.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&b, `\u%04x`, unit)
		}
	}
	return b.String()
}

// readBeside returns what [provenance.writeBeside] has written for a path, if anything.
func readBeside(path string) (p provenance, found bool) {
	data, _ := os.ReadFile(path + ".json")
	return parseProvenance(data)
}

func parseProvenance(data []byte) (p provenance, ours bool) {
	if json.Unmarshal(data, &p) != nil || p.Program != program {
		return provenance{}, false
	}
	return p, true
}

func (p provenance) parameters() (list []dataset.Parameter) {
	for _, name := range slices.Sorted(maps.Keys(p.Parameters)) {
		list = append(list, dataset.Parameter{Name: name, Value: p.Parameters[name]})
	}
	return list
}

func (p provenance) writeBeside(path string) error {
	data, _ := json.MarshalIndent(p, "", "  ")
	return atomicfile.Write(path+".json", append(data, '\n'))
}
