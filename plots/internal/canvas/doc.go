// Package canvas holds the surfaces that figures are drawn on: PNG, SVG and PDF, and a probe that
// records where ink falls.
package canvas
