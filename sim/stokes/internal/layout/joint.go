package layout

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// An Outline is a canonical joint: a polygon round the origin, with its first arm along x.
type Outline struct {
	Corners []complex128 // anticlockwise
	Sockets []Socket
}

// A Socket is an edge of an outline, from one corner to the next, at which a pipe starts.
type Socket struct {
	Corner   int
	Cells    int
	Along    complex128 // into the pipe
	Inward   bool       // and that is into the outline, as for a chamber
	Distance float64    // from the centre
}

// sharpest is the least angle between two arms, in degrees.
const sharpest = 10

// An arm is a pipe as its joint sees it.
type arm struct {
	End
	along complex128
	gap   float64 // the angle to the next arm
	width float64
	cells int
}

// Round returns a number that is the same for lengths or angles that differ only by rounding error.
func Round(x float64) int64 { return int64(math.Round(x * (1 << 32))) }

// cutJoints makes a joint wherever pipes meet, and shortens them to its sockets.
func (l *Layout) cutJoints(g *graph) error {
	outlines := map[string]*Outline{}
	cuts, cutBy := make([][2]float64, len(l.Pipes)), make([][2]string, len(l.Pipes))
	for k, ends := range g.arms {
		if len(ends) < 2 {
			continue
		}
		name := "the joint at " + Where(g.points[k])
		arms, key := l.canonical(ends)
		for i, a := range arms {
			if degrees := a.gap * 180 / math.Pi; degrees < sharpest-1e-9 {
				fault := fmt.Sprintf("is too sharp to mesh, at %.3g° where the least is %d°, between", degrees, sharpest)
				if degrees < 1e-6 {
					fault = "has pipes that overlap:"
				}
				return fmt.Errorf("%s %s %s and %s", name, fault, l.Pipes[a.Pipe].Name, l.Pipes[arms[(i+1)%len(arms)].Pipe].Name)
			}
		}
		if outlines[key] == nil {
			if outlines[key] = newOutline(arms, float64(l.Cells)); !simple(outlines[key].Corners) {
				return fmt.Errorf("%s cannot be meshed, since its walls cross; change width in a straight pipe, away from it", name)
			}
		}
		joint := Joint{Frame: Frame{Scale(g.points[k], 1/l.Cell), arms[0].along}, Name: name, Outline: outlines[key]}
		for i, a := range arms {
			joint.Arms = append(joint.Arms, a.End)
			cuts[a.Pipe][a.Side], cutBy[a.Pipe][a.Side] = joint.Outline.Sockets[i].Distance, name
		}
		l.Joints = append(l.Joints, joint)
	}
	for i, cut := range cuts {
		p := &l.Pipes[i]
		if need := cut[0] + cut[1] + shortest; p.Length < need {
			why := "have two slices"
			if side := slices.Index(cut[:], max(cut[0], cut[1])); cut[side] > 0 {
				why = fmt.Sprintf("keep its ends from overlapping: %s takes up %.3g", cutBy[i][side], cut[side]*l.Cell)
			}
			return fmt.Errorf("%s is %.3g long, and needs %.3g to %s", p.Name, p.Length*l.Cell, need*l.Cell, why)
		}
		p.Origin, p.Length = p.Place(complex(cut[0], 0)), p.Length-cut[0]-cut[1]
	}
	return nil
}

// canonical returns a joint's arms anticlockwise, from a first that does not depend on how the
// joint is turned, and a key that it shares with its copies.
func (l *Layout) canonical(ends []End) (arms []arm, key string) {
	for _, e := range ends {
		p := &l.Pipes[e.Pipe]
		arms = append(arms, arm{End: e, along: Scale(p.Along, float64(1-2*e.Side)), width: p.Width, cells: p.Cells})
	}
	slices.SortStableFunc(arms, func(a, b arm) int { return cmp.Compare(cmplx.Phase(a.along), cmplx.Phase(b.along)) })
	var numbers []int64
	for i := range arms {
		a := &arms[i]
		if a.gap = cmplx.Phase(arms[(i+1)%len(arms)].along) - cmplx.Phase(a.along); i == len(arms)-1 {
			a.gap += 2 * math.Pi
		}
		numbers = append(numbers, Round(a.gap), Round(a.width))
	}
	from := func(i int) []int64 { return slices.Concat(numbers[2*i:], numbers[:2*i]) }
	first := 0
	for i := range arms {
		if slices.Compare(from(i), from(first)) < 0 {
			first = i
		}
	}
	return slices.Concat(arms[first:], arms[:first]), fmt.Sprint(from(first))
}

// newOutline extends the arms' walls until they meet. Each socket is a quarter of the narrowest
// width beyond that, so that no two sockets touch.
func newOutline(arms []arm, narrowest float64) *Outline {
	along := func(i int) complex128 { return arms[i].along * cmplx.Conj(arms[0].along) }
	between, reach := make([][]complex128, len(arms)), make([]float64, len(arms))
	for i, a := range arms {
		j := (i + 1) % len(arms)
		for _, z := range meet(a.width/2, arms[j].width/2, a.gap, narrowest) {
			z *= along(i)
			between[i] = append(between[i], z)
			reach[i], reach[j] = max(reach[i], real(z/along(i))), max(reach[j], real(z/along(j)))
		}
	}
	o := &Outline{}
	for i, a := range arms {
		s := Socket{Corner: len(o.Corners), Cells: a.cells, Along: along(i), Distance: reach[i] + narrowest/4}
		o.Sockets = append(o.Sockets, s)
		o.Corners = append(append(o.Corners, s.Along*complex(s.Distance, -a.width/2), s.Along*complex(s.Distance, a.width/2)), between[i]...)
	}
	return o
}

// meet returns the corners between the left wall of an arm along x, at y = a, and the right wall of
// an arm of half-width b at an angle to it. That is one mitre unless it would be far away: then a
// change of width is a step, and the outside of a sharp bend is cut off.
func meet(a, b, angle, narrowest float64) []complex128 {
	sin, cos := math.Sincos(angle)
	s, t := (b+a*cos)/sin, (a+b*cos)/sin // along each arm
	if near := 1.5 * max(a, b); math.Abs(sin) > 1e-6 && (angle < 0.6*math.Pi || math.Abs(s) <= near && math.Abs(t) <= near) {
		return []complex128{complex(s, a)}
	}
	back := 0.0
	if angle > 1.4*math.Pi {
		back = min(a, b) / 2
	}
	left, right := complex(-back, a), complex(cos, sin)*complex(-back, -b)
	if cmplx.Abs(left-right) < narrowest/50 {
		return []complex128{(left + right) / 2}
	}
	return []complex128{left, right}
}
