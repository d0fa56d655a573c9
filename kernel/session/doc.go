// Package session runs cells for any front end: Jupyter, the headless runner or the terminal.
//
// It adds to package cell what a notebook has and Go lacks: magics and shell lines, captured
// standard streams, rendered results, progress bars and history.
package session
