package fem

import (
	"fmt"
	"slices"

	"piclab/sim/internal/base/check"
	"piclab/sim/stokes/internal/layout"
)

// These keep every index within 32 bits.
const (
	maxUnknowns = 1 << 30
	maxBlocks   = 1 << 23
)

// Cure is the advice for a chip that is too large.
const Cure = "lower the Cells, or make the widest pipe narrower"

// checkSize refuses, before anything is meshed, a chip that cannot fit. It errs on the low side; the
// plan has the true figure.
func (x extrusion) checkSize(l *layout.Layout) error {
	perCell := float64(4*x.velocities() + x.layers + 1)
	var unknowns, blocks, bytes, most float64
	var largest string
	add := func(name string, need float64) {
		if need > most {
			largest, most = name, need
		}
		bytes += need
	}
	sections, outlines := map[int]bool{}, map[*layout.Outline]bool{}
	for _, p := range l.Pipes {
		if p.Chamber {
			continue
		}
		slice := perCell * float64(p.Cells)
		need := p.Length * (1000 + 3*8*slice) // a block's plan, and three vectors
		if !sections[p.Cells] {
			need += 10 * 8 * slice * slice
		}
		add(p.Name, need)
		sections[p.Cells], unknowns, blocks = true, unknowns+p.Length*slice, blocks+p.Length
	}
	for _, j := range slices.Concat(l.Joints, l.Chambers) {
		n := perCell * layout.Area(j.Outline.Corners)
		if unknowns += n; !outlines[j.Outline] {
			add(j.Name, n*1500*float64(x.dim-1)) // its elements, matrix and factors
		}
		outlines[j.Outline] = true
	}
	what := fmt.Sprintf("at resolution %d the chip, whose largest part is %s,", l.Cells, largest)
	if err := check.Room(bytes, what, Cure); err != nil {
		return err
	}
	if unknowns > maxUnknowns || blocks > maxBlocks {
		return fmt.Errorf("%s has %.3g unknowns in %.3g blocks, and the limits are %d and %d; %s", what, unknowns, blocks, maxUnknowns, maxBlocks, Cure)
	}
	return nil
}
