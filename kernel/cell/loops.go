package cell

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/loops"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/rt"
)

// LoopsVariable is the environment variable that chooses a Mode. It is read whenever a cell is compiled.
const LoopsVariable = exec.Variable

// A Mode is a way to run cells' loops and functions.
type Mode = exec.Mode

// The modes.
const (
	MachineCode = exec.Machine
	Portable    = exec.Portable
	Interpreted = exec.Off
)

// Loops returns the mode for the next cell. If that is not what the environment asks for, the error says why. It is an
// errors.ErrUnsupported if there is no machine code for this kind of system.
func Loops() (Mode, error) { return loops.Mode() }

// A SlowLine is a line of a cell that compiled loops left to the interpreter or to reflection.
type SlowLine struct {
	// Place is "name:line", and Text the line.
	Place, Text string
	// Reasons say what the line does that is slow. Count is how often it did any of those.
	Reasons []string
	Count   int
}

// Explain runs statements once, as Repeat would, and returns the lines that they reached and that are not compiled, the
// busiest first.
func (n *Notebook) Explain(ctx context.Context, c Cell) ([]SlowLine, error) {
	_, program, err := n.compile(c, true, nil)
	if err != nil {
		return nil, compileError(err)
	}
	c.profile = new(rt.Profile)
	if err := n.run(ctx, c, false, program.Run); err != nil {
		return nil, err
	}
	var lines []SlowLine
	for slow, count := range c.profile.Counts() {
		if slow.At.Source == nil {
			continue
		}
		place, text := slow.At.Line()
		i := slices.IndexFunc(lines, func(line SlowLine) bool { return line.Place == place })
		if i < 0 {
			i, lines = len(lines), append(lines, SlowLine{Place: place, Text: strings.TrimSpace(text)})
		}
		lines[i].Count += count
		lines[i].Reasons = slices.Compact(slices.Sorted(slices.Values(append(lines[i].Reasons, slow.Why))))
	}
	slices.SortFunc(lines, func(a, b SlowLine) int { return cmp.Or(b.Count-a.Count, strings.Compare(a.Place, b.Place)) })
	return lines, nil
}
