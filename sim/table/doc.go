// Package table holds results as rows and columns. Every study in piclab has a
// Table method, which a notebook shows as HTML and a terminal as aligned text.
package table
