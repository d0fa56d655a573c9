package tension

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/engine/core"
)

// scale is the options' Scale at the nodes.
type scale struct {
	values []float64
	top    float64
	layout int                               // for which those two hold
	blocks map[[3]int][core.BlockLen]float64 // by the first node
}

// maxScaleBlocks bounds what is remembered of the Scale.
const maxScaleBlocks = 1 << 16

// sampleScale brings the scale up to date with the nodes.
func (t *Term) sampleScale() {
	c, at := &t.scale, t.Options.Scale
	if at == nil || c.layout == t.Tiles.Layouts {
		return
	}
	c.values, c.top = c.values[:0], 0
	for i, corner := range t.Tiles.Corners() {
		block, ok := c.blocks[corner]
		if !ok {
			for n := range block {
				block[n] = at(t.Place(t.Node(i*core.BlockLen + n)))
			}
			if len(c.blocks) == maxScaleBlocks {
				clear(c.blocks)
			}
			c.blocks[corner] = block
		}
		for _, v := range block {
			if check.Finite(v) {
				c.top = max(c.top, v)
			}
		}
		c.values = append(c.values, block[:]...)
	}
	c.layout = t.Tiles.Layouts
}

// explainScale names the node at fault that is nearest to the surface.
func (t *Term) explainScale() error {
	var where geom.Vec
	value, nearest, radius := 0.0, math.Inf(1), (t.Kernel.Width()+1)/2
	for r := range t.weights {
		x, side := t.At(t.samples.X(), r), 2*radius
		for n := range []int{side * side, side * side * side}[t.Dim-2] {
			at := [3]int{n % side, n / side % side, n / side / side}
			for a := range t.Dim {
				at[a] += int(math.Floor(x[a])) + 1 - radius
			}
			node := t.Tiles.Index(at[0], at[1], at[2])
			if node < 0 {
				continue
			}
			if v, d := t.scale.values[node], t.Node(node).Sub(x).Norm(); (v < 0 || !check.Finite(v)) && d < nearest {
				where, value, nearest = t.Node(node), v, d
			}
		}
	}
	return fmt.Errorf("the Capillarity's Scale is %g at %s, by the liquid's surface; "+
		"a liquid-gas coefficient must be finite and not negative", value, t.Format(t.Place(where)))
}
