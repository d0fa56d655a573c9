// Package layout turns pipes that meet at points into components (Ding 2019, §4.3.3): a polygon for
// each joint, and the straight lengths between them. Joints that differ by a rigid motion share an outline.
//
// A point is a complex number, so that a rotation is a product. The results are in cells.
package layout

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// A Line is a pipe as it is drawn, between the centres of joints or ports.
type Line struct {
	Name  string
	Ends  [2]complex128
	Width float64
}

// A Mark is a port as it is drawn.
type Mark struct {
	Name string
	At   complex128
}

// A Frame places a component: its point z is at Origin + Along × z.
type Frame struct{ Origin, Along complex128 }

// Place returns where a point of the component is.
func (f Frame) Place(z complex128) complex128 { return f.Origin + f.Along*z }

// A Pipe runs along its frame's x axis, from 0 to Length.
type Pipe struct {
	Frame
	Name          string
	Length, Width float64
	Cells         int  // across
	Chamber       bool // it is meshed whole, and not in slices
}

// An End is the start (0) or the finish (1) of a pipe.
type End struct{ Pipe, Side int }

// A Joint has an arm for each socket of its outline.
type Joint struct {
	Frame
	Name    string
	Outline *Outline
	Arms    []End
}

// A Layout is a chip that has been checked.
type Layout struct {
	Cell     float64 // its size, in the user's units
	Cells    int
	Pipes    []Pipe
	Joints   []Joint
	Chambers []Joint // each has the two ends of one pipe for its arms
	Ports    []End   // for each mark
}

// shortest is the least length of a pipe, which then has two slices of half a cell.
const shortest = 1 - 1e-6

// New lays out a chip, with an even number of cells across its narrowest pipe.
func New(lines []Line, marks []Mark, resolution int) (*Layout, error) {
	narrowest := math.Inf(1)
	for _, line := range lines {
		narrowest = min(narrowest, line.Width)
	}
	l := &Layout{Cell: narrowest / float64(resolution), Cells: resolution}
	g := newGraph(lines, 1e-6*narrowest)
	for i, line := range lines {
		from, to := g.points[g.ends[i][0]], g.points[g.ends[i][1]]
		if from == to {
			return nil, fmt.Errorf("%s has no length", line.Name)
		}
		if line.Width > 1e4*narrowest {
			return nil, fmt.Errorf("%s is %.3g times as wide as the narrowest, and the limit is 10,000", line.Name, line.Width/narrowest)
		}
		length := cmplx.Abs(to - from)
		l.Pipes = append(l.Pipes, Pipe{
			Frame: Frame{Scale(from, 1/l.Cell), Scale(to-from, 1/length)}, Name: line.Name,
			Length: length / l.Cell, Width: line.Width / l.Cell, Cells: resolution * int(math.Round(line.Width/narrowest)),
		})
	}
	if err := l.cutJoints(g); err != nil {
		return nil, err
	}
	if err := l.checkOverlaps(); err != nil {
		return nil, err
	}
	var err error
	if l.Ports, err = g.ports(lines, marks); err != nil {
		return nil, err
	}
	if i := g.unreached(); i >= 0 {
		return nil, fmt.Errorf("%s is not connected to %s; join them, or solve them as two chips", lines[i].Name, lines[0].Name)
	}
	l.findChambers()
	return l, nil
}

// findChambers picks the pipes between joints that are wide and short. Their slices would be
// large dense blocks with few repeats, and dissecting them as joints are is far cheaper.
func (l *Layout) findChambers() {
	outlines := map[[2]int64]*Outline{}
	for i := range l.Pipes {
		p, ends := &l.Pipes[i], []End{{i, 0}, {i, 1}}
		if p.Cells < 3*l.Cells || p.Length > 4*p.Width || p.Length < float64(l.Cells) ||
			slices.Contains(l.Ports, ends[0]) || slices.Contains(l.Ports, ends[1]) {
			continue
		}
		key, half, end := [2]int64{Round(p.Width), Round(p.Length)}, complex(0, p.Width/2), complex(p.Length, 0)
		if outlines[key] == nil {
			outlines[key] = &Outline{
				Corners: []complex128{half, -half, end - half, end + half},
				Sockets: []Socket{{Corner: 0, Cells: p.Cells, Along: 1, Inward: true}, {Corner: 2, Cells: p.Cells, Along: -1, Inward: true}},
			}
		}
		p.Chamber, l.Chambers = true, append(l.Chambers, Joint{p.Frame, p.Name, outlines[key], ends})
	}
}

// Scale returns k z.
func Scale(z complex128, k float64) complex128 { return complex(k*real(z), k*imag(z)) }

// Where prints a point.
func Where(z complex128) string { return fmt.Sprintf("(%.6g, %.6g)", real(z), imag(z)) }

// A graph is the points at which pipes end.
type graph struct {
	points    []complex128
	arms      [][]End  // for each point
	ends      [][2]int // for each pipe
	tolerance float64
}

func newGraph(lines []Line, tolerance float64) *graph {
	g := &graph{ends: make([][2]int, len(lines)), tolerance: tolerance}
	for i, line := range lines {
		for side, z := range line.Ends {
			k := g.find(z)
			if k < 0 {
				k, g.points, g.arms = len(g.points), append(g.points, z), append(g.arms, nil)
			}
			g.ends[i][side], g.arms[k] = k, append(g.arms[k], End{i, side})
		}
	}
	return g
}

func (g *graph) find(z complex128) int {
	return slices.IndexFunc(g.points, func(p complex128) bool {
		return math.Abs(real(p-z)) <= g.tolerance && math.Abs(imag(p-z)) <= g.tolerance
	})
}

// ports matches the marks with the free ends of pipes, one to one.
func (g *graph) ports(lines []Line, marks []Mark) (ends []End, err error) {
	taken := map[int]string{}
	for _, m := range marks {
		switch k := g.find(m.At); {
		case k < 0:
			return nil, fmt.Errorf("%s is at %s, where no pipe ends", m.Name, Where(m.At))
		case len(g.arms[k]) > 1:
			return nil, fmt.Errorf("%s is at %s, where %d pipes meet; put it at the free end of one", m.Name, Where(m.At), len(g.arms[k]))
		case taken[k] != "":
			return nil, fmt.Errorf("%s and %s are both at %s", taken[k], m.Name, Where(m.At))
		default:
			taken[k], ends = m.Name, append(ends, g.arms[k][0])
		}
	}
	for k, arms := range g.arms {
		if len(arms) == 1 && taken[k] == "" {
			return nil, fmt.Errorf("%s is not connected at %s; end another pipe there, or add a port (an inlet with no flow is a dead end)",
				lines[arms[0].Pipe].Name, Where(g.points[k]))
		}
	}
	return ends, nil
}

// unreached returns a pipe that no path joins to the first, or -1.
func (g *graph) unreached() int {
	reached := make([]bool, len(g.ends))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, point := range g.ends[queue[0]] {
			for _, arm := range g.arms[point] {
				if !reached[arm.Pipe] {
					reached[arm.Pipe], queue = true, append(queue, arm.Pipe)
				}
			}
		}
	}
	return slices.Index(reached, false)
}
