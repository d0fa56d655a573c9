// Package cases holds the set-ups of the papers, as data. A user's own case is a
// [Case] value like any of these.
package cases
