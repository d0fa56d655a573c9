package cpic

import (
	"slices"

	"piclab/sim/geom"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/constraint"
)

// ghosts are those of the step in hand. Particles that the same blades cut off from a node, on the same
// sides, share a ghost of it.
type ghosts struct {
	fields func() *core.Split // the ghosts of bodies that have fields of their own, or nil
	split  core.Split
	keys   []ghostKey // for each ghost
	heads  []int32    // for each node, 1 more than its last ghost

	touched  []touched
	contacts []constraint.Contact
	listed   bool // those two are up to date
}

// A ghostKey tells the ghosts of one node apart.
type ghostKey struct {
	cut, front mask
	next       int32 // 1 more than the node's ghost before it
}

// A touched is a ghost that has mass.
type touched struct {
	index int // in a field
	// Its contacts are from lo to hi. Those with blades come first, and end at blades.
	lo, blades, hi int

	mass    float64
	x       geom.Vec
	free, v geom.Vec // its velocity if nothing touched it, and with its contacts
}

// makeSplit colours the particles where they now are, and gives each tile's colours their ghosts.
func (b *Set) makeSplit() *core.Split {
	b.clearCorrections()
	b.paint()
	s := &b.split
	s.Hosts, b.keys, b.listed = s.Hosts[:0], b.keys[:0], false
	b.heads = array.Resized(b.heads[:0], len(b.tags), 0)
	s.Layers = array.Resized(s.Layers, len(b.painted), 0)
	for tile := range b.painted {
		colours := b.painted[tile].layers
		layers := slices.Grow(s.Layers[tile][:0], len(colours))[:len(colours)]
		for k, c := range colours {
			layers[k] = b.appendGhosts(layers[k][:0], tile, c)
		}
		s.Layers[tile] = layers
	}
	if b.fields != nil {
		b.addFields(b.fields())
	}
	return s
}

// addFields puts the ghosts of the bodies' fields before the blades', which take their place where a node is cut off.
func (b *Set) addFields(fields *core.Split) {
	s, first := &b.split, int32(len(fields.Hosts))
	s.Hosts, b.keys = slices.Insert(s.Hosts, 0, fields.Hosts...), slices.Insert(b.keys, 0, make([]ghostKey, first)...)
	for i, tile := range b.Tiles.List {
		own := slices.Concat(fields.Layers[i]...)
		for k, layer := range s.Layers[i] {
			cut := map[int32]bool{}
			for g := range layer {
				layer[g].Index += first
				cut[layer[g].Place] = true
			}
			s.Layers[i][k] = append(layer, slices.DeleteFunc(slices.Clone(own), func(g core.Ghost) bool { return cut[g.Place] })...)
		}
		if len(own) == 0 {
			continue
		}
		for p := tile.Lo; p < tile.Hi; p++ {
			if len(s.Layers[i]) == 0 || s.Layer[p] == 0 {
				s.Layer[p] = int32(len(s.Layers[i]) + 1)
			}
		}
		s.Layers[i] = append(s.Layers[i], own)
	}
}

// appendGhosts lists the ghosts that a colour uses in a tile.
func (b *Set) appendGhosts(list []core.Ghost, tile int, c colour) []core.Ghost {
	for _, link := range b.Tiles.Links(tile) {
		for k := range int32(vec.LinkLen) {
			if cut := c.cut(&b.tags[link.Node+k]); cut != 0 {
				list = append(list, core.Ghost{Place: link.Local + k, Index: b.ghostOf(link.Node+k, cut, c.front&cut)})
			}
		}
	}
	return list
}

// ghostOf returns the number of one of a node's ghosts, which it adds if it is new.
func (b *Set) ghostOf(node int32, cut, front mask) int32 {
	for at := b.heads[node]; at != 0; at = b.keys[at-1].next {
		if key := &b.keys[at-1]; key.cut == cut && key.front == front {
			return at - 1
		}
	}
	b.keys = append(b.keys, ghostKey{cut, front, b.heads[node]})
	b.split.Hosts = append(b.split.Hosts, node)
	b.heads[node] = int32(len(b.keys))
	return b.heads[node] - 1
}

// findTouches lists the ghosts that have mass, with their contacts.
func (b *Set) findTouches() {
	if b.listed {
		return
	}
	b.touched, b.contacts, b.listed = b.touched[:0], b.contacts[:0], true
	first, mass := b.Tiles.FirstGhost(), b.GridMass()
	for i, key := range b.keys {
		if mass[first+i] == 0 || key.cut == 0 {
			continue
		}
		node := int(b.split.Hosts[i])
		g := touched{index: first + i, lo: len(b.contacts), mass: mass[first+i], x: b.Place(b.Node(node))}
		for cut := key.cut; cut != 0; cut &= cut - 1 {
			owner := cut.first()
			at, _ := b.List[owner].locate(g.x, b.stencilReach())
			normal := at.normal.Scale(colour{front: key.front}.side(owner))
			b.contacts = append(b.contacts, constraint.Contact{Owner: owner, Rule: &b.List[owner].Rule, Normal: normal})
		}
		g.blades = len(b.contacts)
		b.contacts = append(b.contacts, b.obstacles.ContactsAt(node)...)
		g.hi = len(b.contacts)
		b.touched = append(b.touched, g)
	}
}
