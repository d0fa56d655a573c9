// Package render turns a Go value into the forms that a notebook can show: PNG for figures and
// images, HTML for tables and matrices, and abbreviated plain text for everything.
package render
