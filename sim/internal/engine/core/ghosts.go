package core

import (
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/vec"
)

// A Split gives some nodes of a sparse grid ghosts: further nodes at the same place, which some particles
// use in their stead. So material on the two sides of a thin surface can share no velocity.
//
// Fields hold the ghosts after the nodes, so every [Pass], and every formula on the nodes, takes them in
// with no code of its own. A tile has a layer for each way in which its particles see the grid. A thread
// keeps a copy of the window for each layer, and a particle's stencil points into the copy of its own.
type Split struct {
	Hosts  []int32     // for each ghost, the node at whose place it is
	Layers [][][]Ghost // for each tile and each of its layers, the ghosts that stand in for nodes
	// Layer is, for each particle of a tile that has layers, the number of its own from 1, or 0 if it
	// uses no ghost.
	Layer []int32

	shares [][]vec.Quad // for each tile, what it last scattered to the ghosts of its layers, in turn
	sums   []vec.Quad   // for each ghost
}

// A Ghost is one of a layer's: its place in the tile's window, and its index among the Hosts.
type Ghost struct{ Place, Index int32 }

// SetSplit changes the ghosts; nil takes them away. Grid fields must then be fitted. The split must be
// taken away before the particles are regrouped.
func (t *Tiles) SetSplit(s *Split) {
	t.split = s
	if s != nil {
		s.shares = array.Resized(s.shares, len(t.List), 0)
		s.sums = array.Resized(s.sums, t.Len()-t.FirstGhost(), 0)
	}
}

// FirstGhost returns where ghosts start in a field, which is the number of true nodes.
func (t *Tiles) FirstGhost() int { return BlockLen * len(t.corners) }

// Links returns the nodes that a tile's particles can reach, with their places in its window.
func (t *Tiles) Links(tile int) []vec.Link { return t.links[t.List[tile].start:t.List[tile].end] }

func (s *Split) blocks() int {
	if s == nil {
		return 0
	}
	return (len(s.Hosts) + BlockLen - 1) / BlockLen
}

// host returns the node of a ghost. The last block is filled up with ghosts that nothing uses.
func (s *Split) host(ghost int) int { return int(s.Hosts[min(ghost, len(s.Hosts)-1)]) }

func (s *Split) layersOf(tile int) [][]Ghost {
	if s == nil {
		return nil
	}
	return s.Layers[tile]
}

// layerLen returns the distance between the layers of a window.
func (s *Sweep) layerLen() int { return max(1, len(s.fields)) * s.core.frameLen }

// showLayers copies the window's fields into each layer, and puts the ghosts' values in place.
func (s *Sweep) showLayers(w *frame, layers [][]Ghost) {
	t, size := s.core.tiles, s.layerLen()
	for k := 0; k < len(layers) && len(s.fields) > 0; k++ {
		values := w.values[(k+1)*size:][:size]
		copy(values, w.values)
		for i := range s.fields {
			window, ghosts := values[i*s.core.frameLen:], s.fields[i].values[t.FirstGhost():]
			for _, g := range layers[k] {
				window[g.Place] = ghosts[g.Index]
			}
		}
	}
}

// enterLayers moves the stencils of a batch into their particles' layers. Spare lanes repeat the first particle, as they do
// in every array, so that they change no maximum.
func (s *Sweep) enterLayers(at *vec.Indices, lo, hi int) {
	size, layers := int32(s.layerLen()), s.core.tiles.split.Layer[lo:hi]
	for i := range at {
		layer := layers[0]
		if i < len(layers) {
			layer = layers[i]
		}
		at[i] += layer * size
	}
}

// drainLayers keeps what was scattered to the ghosts, and adds the rest of each layer to the window.
func (s *Sweep) drainLayers(w *frame, tile int) {
	t := s.core.tiles
	shares := t.split.shares[tile][:0]
	for k, ghosts := range t.split.Layers[tile] {
		layer := w.sums[(k+1)*s.layerLen():]
		for _, g := range ghosts {
			shares = append(shares, layer[g.Place])
			layer[g.Place] = vec.Quad{}
		}
		for _, link := range t.Links(tile) {
			from, to := (*vec.Share)(layer[link.Local:]), (*vec.Share)(w.sums[link.Local:])
			for node := range from {
				addQuad(&to[node], &from[node])
			}
			*from = vec.Share{}
		}
	}
	t.split.shares[tile] = shares
}

// sumGhosts adds up the tiles' shares for each ghost, in the order of the tiles.
func (t *Tiles) sumGhosts() {
	s := t.split
	clear(s.sums)
	for tile, layers := range s.Layers {
		if !t.List[tile].scattered {
			continue
		}
		shares := s.shares[tile]
		for _, ghosts := range layers {
			for i, g := range ghosts {
				addQuad(&s.sums[g.Index], &shares[i])
			}
			shares = shares[len(ghosts):]
		}
	}
}

func addQuad(to, q *vec.Quad) {
	to[0], to[1], to[2], to[3] = to[0]+q[0], to[1]+q[1], to[2]+q[2], to[3]+q[3]
}

// collect sets sums, which is zero, to what was scattered to a block of nodes or of ghosts.
func (t *Tiles) collect(path vec.Path, sums *vec.Block, block int) {
	if block >= len(t.corners) {
		*sums = vec.Block(t.split.sums[(block-len(t.corners))*BlockLen:])
		return
	}
	for _, p := range t.patches[t.firsts[block]:t.firsts[block+1]] {
		if t.List[p.tile].scattered {
			path.Collect(sums, t.shares[p.start:p.end], t.links[p.start:p.end])
		}
	}
}
