// Package mesh holds meshes of triangles and tetrahedra, makes simple ones, and turns them into
// shapes for bodies, liquids and obstacles. Package store reads and writes them.
package mesh
