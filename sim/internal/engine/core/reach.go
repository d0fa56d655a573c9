package core

// Nodes returns the first and the last node, along each axis, that the tile's particles can reach.
func (t *Tile) Nodes() (first, last [3]int) { return t.first, t.last }
