// Package bodies lets MPM's bodies slide on each other and part, as Bardenhagen, Brackbill and Sulsky 2000 do.
//
// Each body has a velocity field of its own: where several reach a node, all but the first use ghosts of it
// (fields.go). Their method then constrains every node that two bodies share, so those touch from three cells apart.
// Here two bodies' faces are constrained, in columns across them, once the gap has closed (contact.go). The impulses
// are equal and opposite, so momentum is conserved.
package bodies

import (
	"context"

	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/vec"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/solid/constraint"
	"piclab/sim/internal/solid/step"
)

type contacts struct {
	step.Defaults
	*step.State
	fieldOf []int // for each kind, the first that has its field
	rule    constraint.Rule
	margins constraint.Margins
	solver  *constraint.Set

	layout int // for which the rest holds
	split  core.Split
	shared []int // the nodes that have ghosts
	tiles  []int // that reach those
	shares []constraint.Share
}

// Add plugs in contact between fields. fieldOf gives, for each kind, the first kind that shares its velocity.
func Add(s *step.State, fieldOf []int, rule constraint.Rule, margins constraint.Margins) {
	c := &contacts{State: s, fieldOf: fieldOf, rule: rule, margins: margins, solver: constraint.Of(s), layout: -1}
	s.Splitter, s.Fields = c.makeSplit, new(step.Fields)
	s.Reserve(1)
	s.AddPart(c)
}

// Prepare implements [step.Part].
func (c *contacts) Prepare(context.Context) error {
	c.makeSplit()
	c.WantOccupancy(c.tiles)
	return nil
}

// makeSplit gives each tile one layer, with its field's ghosts. They last until the particles are sorted again.
func (c *contacts) makeSplit() *core.Split {
	s, f := &c.split, c.Fields
	if c.layout == c.Tiles.Layouts {
		return s
	}
	c.layout, s.Hosts, c.shared, c.tiles = c.Tiles.Layouts, s.Hosts[:0], c.shared[:0], c.tiles[:0]
	f.Of, f.Next = f.Of[:0], f.Next[:0]
	for range c.Tiles.FirstGhost() {
		f.Of, f.Next = append(f.Of, -1), append(f.Next, -1)
	}
	s.Layers, s.Layer = array.Resized(s.Layers, len(c.Tiles.List), 0), array.Resized(s.Layer, c.Len(), 0)
	for i, tile := range c.Tiles.List {
		ghosts := c.ghostsOf(i, c.fieldOf[tile.Kind])
		s.Layers[i] = nil
		if len(ghosts) > 0 {
			s.Layers[i] = [][]core.Ghost{ghosts}
		}
		for p := tile.Lo; p < tile.Hi; p++ {
			s.Layer[p] = int32(len(s.Layers[i]))
		}
	}
	for i := range c.Tiles.List {
		if c.reachesShared(i) {
			c.tiles = append(c.tiles, i)
		}
	}
	return s
}

// ghostsOf claims the nodes of a tile that no field has yet, and returns its field's ghosts of the others.
func (c *contacts) ghostsOf(tile, field int) (ghosts []core.Ghost) {
	f := c.Fields
	for _, link := range c.Tiles.Links(tile) {
		for k := range int32(vec.LinkLen) {
			host := int(link.Node + k)
			if f.Of[host] < 0 {
				f.Of[host] = int32(field)
			}
			own := c.CopyOf(host, field)
			if own < 0 {
				if f.Next[host] < 0 {
					c.shared = append(c.shared, host)
				}
				own, c.split.Hosts = len(f.Of), append(c.split.Hosts, int32(host))
				f.Of, f.Next = append(f.Of, int32(field)), append(f.Next, f.Next[host])
				f.Next[host] = int32(own)
			}
			if own != host {
				ghosts = append(ghosts, core.Ghost{Place: link.Local + k, Index: int32(own - c.Tiles.FirstGhost())})
			}
		}
	}
	return ghosts
}

func (c *contacts) reachesShared(tile int) bool {
	for _, link := range c.Tiles.Links(tile) {
		if c.Fields.Next[link.Node] >= 0 { // a link's nodes are claimed together
			return true
		}
	}
	return false
}
