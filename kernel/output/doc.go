// Package output describes what a cell shows as a sequence of events, which a [Throttle] makes safe
// for a browser or a file and a [Printer] writes to a terminal.
package output
