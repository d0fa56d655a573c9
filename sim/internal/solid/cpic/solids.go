package cpic

import (
	"math"

	"piclab/sim/internal/solid/obstacle"
)

// Solids visits the nodes and ghosts near blades, with the share of each one's weights that lies beyond them.
func (b *Set) Solids(visit func(node int, share float64)) {
	mass, reach := b.GridMass(), b.stencilReach()
	shareOf := func(node int, cut mask, c colour) (share float64) {
		t := &b.tags[node]
		for near := t.noFront | t.noBack; near != 0; near &= near - 1 {
			at, _ := b.List[near.first()].locate(b.Place(b.Node(node)), reach)
			height := math.Abs(at.height)
			if cut&near&-near != 0 {
				height = at.height * c.side(near.first())
			}
			share = max(share, obstacle.HalfSpaceShare(b.Kernel, height/b.Dx))
		}
		return share
	}
	for node, t := range b.tags[:b.Tiles.FirstGhost()] {
		if t.noFront|t.noBack != 0 && mass[node] != 0 {
			visit(node, shareOf(node, 0, colour{}))
		}
	}
	for i := range b.touched {
		ghost := b.touched[i].index - b.Tiles.FirstGhost()
		visit(b.touched[i].index, shareOf(int(b.split.Hosts[ghost]), b.keys[ghost].cut, colour{front: b.keys[ghost].front}))
	}
}
