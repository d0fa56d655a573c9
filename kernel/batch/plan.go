package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"piclab/internal/version"
	"piclab/kernel/internal/textfile"
	"piclab/kernel/runner"
)

const maxPoints = 100_000

// Request says what to compute.
type Request struct {
	// File is a notebook or a script, and Inputs are the files and folders that it reads. Both are
	// relative to Dir, which is absolute.
	Dir, File string
	Inputs    []string
	// Axes span the grid. The last one changes fastest.
	Axes []Axis
	// Args follow the name of File in os.Args.
	Args []string
	// Seed, with a point's parameters, gives that point's random seed.
	Seed int64
	// Results are the variables to gather. By default they are all numbers, texts and truth values.
	Results []string
}

// plan is a request, with the state of everything that it depends on.
type plan struct {
	Request
	Version string
	Program program
	// Source is the hash of the file's text, and Key that of all that the points have in common.
	Source, Key string
	// Base is the folder in which piclab run would run the file. Relative inputs start there.
	Base   string
	Shared []input
	// Named holds the files that values of parameters name, by value.
	Named map[string]input
	// Parameters and Declared are those of runner.Outline.
	Parameters, Declared []string

	text string
}

// program is a piclab binary.
type program struct {
	Path, Hash string
	Size       int64
	Modified   time.Time
}

// thisProgram describes the running binary. It reads the file only if that may differ from known.
func thisProgram(known program) (program, error) {
	path, err := os.Executable()
	if err != nil {
		return program{}, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return program{}, err
	}
	p := program{path, known.Hash, info.Size(), info.ModTime()}
	if p.Size != known.Size || !p.Modified.Equal(known.Modified) {
		p.Hash, err = hashFile(path)
	}
	return p, err
}

// hash returns a hash that differs for different lists.
func hash(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:])
}

func newPlan(r Request, out folder) (*plan, error) {
	p := &plan{Request: r, Version: version.String(), Base: r.Dir, Named: map[string]input{}}
	if !p.valid() {
		return nil, fmt.Errorf("the sweep has more points than the limit of %d", maxPoints)
	}
	texts := slices.Concat(r.Args, r.Inputs, []string{r.Dir, r.File})
	for _, a := range r.Axes {
		texts = append(texts, a.Values...)
	}
	err := checkText(texts...)
	if err != nil {
		return nil, err
	}
	if p.text, err = textfile.Read(resolve(r.Dir, r.File)); err != nil {
		return nil, err
	}
	outline, err := runner.Inspect(r.File, p.text, p.point(0).parameters)
	if err != nil {
		return nil, err
	}
	if p.Parameters, p.Declared = outline.Parameters, outline.Declared; !outline.Script {
		p.Base = filepath.Dir(resolve(r.Dir, r.File))
	}
	if err := p.findInputs(outline, out); err != nil {
		return nil, err
	}
	if p.Program, err = thisProgram(program{}); err != nil {
		return nil, err
	}
	p.Source = hash(p.text)
	p.Key = hash(p.Program.Hash, fmt.Sprintf("%#v", outline.Cells), fmt.Sprint(outline.Script, r.Seed), hash(r.Args...), fmt.Sprintf("%#v", p.Shared))
	return p, nil
}

// outdated reports whether the same request would now give other points, or cannot be planned.
func (p *plan) outdated(out folder) bool {
	now, err := newPlan(p.Request, out)
	return err != nil || now.Key != p.Key || !maps.Equal(now.Named, p.Named)
}

// point is one combination of the axes' values.
type point struct {
	number     int
	id         string
	parameters []runner.Parameter
	seed       int64
	named      []input
}

// size returns the number of points, or some number above the limit.
func (p *plan) size() int {
	size := 1
	for _, a := range p.Axes {
		size = min(size*len(a.Values), maxPoints+1)
	}
	return size
}

func (p *plan) valid() bool {
	return p != nil && len(p.Axes) > 0 && p.size() > 0 && p.size() <= maxPoints
}

// point returns a point by its number. Its id and its seed do not depend on the rest of the grid.
func (p *plan) point(number int) point {
	pt := point{number: number, parameters: make([]runner.Parameter, len(p.Axes))}
	var values, files []string
	for k, a := range slices.Backward(p.Axes) {
		value := a.Values[number%len(a.Values)]
		number /= len(a.Values)
		pt.parameters[k], values = runner.Parameter{Name: a.Name, Value: value}, append(values, a.Name+"="+value)
		if file, ok := p.Named[value]; ok {
			pt.named, files = append(pt.named, file), append(files, fmt.Sprintf("%#v", file))
		}
	}
	slices.Sort(values)
	slices.Sort(files)
	mixed := sha256.Sum256(fmt.Appendf(nil, "%d %q", p.Seed, values))
	pt.seed = int64(binary.BigEndian.Uint64(mixed[:]) >> 16) // short enough for a spreadsheet to keep
	pt.id = hash(p.Key, hash(values...), hash(files...))[:20]
	return pt
}

// String returns the parameters on one line.
func (pt point) String() string {
	parts := make([]string, len(pt.parameters))
	for k, p := range pt.parameters {
		value := strconv.Quote(p.Value)
		if p.Value != "" && len(value) == len(p.Value)+2 && !strings.Contains(value, " ") {
			value = p.Value
		}
		parts[k] = p.Name + "=" + value
	}
	return strings.Join(parts, " ")
}
