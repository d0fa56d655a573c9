// Package grid holds uniform periodic grids, co-located or staggered, and the
// fields on them.
//
// Cell (i, j, k) spans from Origin + dx (i, j, k) to the next such point. On a
// co-located grid every velocity component sits at that corner, the node. On a
// MAC grid component a sits at the centre of the cell's lower face along axis a.
// Values are stored with i varying fastest. A flow with walls works on a grid that
// reaches past them, and keeps its particles clear of the seam.
//
// The material point method's grid is sparse: it is not periodic, and stores only blocks of nodes
// near particles, in an order of its own.
package grid
