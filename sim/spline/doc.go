// Package spline holds the interpolation kernels: the linear, quadratic and
// cubic B-splines, and any that a user gives as a function.
//
// A kernel is an even function N of distance in cells. The weight between a
// particle and a node is the product of N over the axes (Ding 2019, §3.2.2).
package spline
