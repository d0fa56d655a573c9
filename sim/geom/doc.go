// Package geom holds vectors, matrices and boxes. They have three components in
// 2D too, with z left at zero.
package geom
