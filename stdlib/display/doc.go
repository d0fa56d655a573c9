// Package display shows rich output from the middle of a cell: any value, Markdown, LaTeX, HTML, SVG, any MIME
// type and tables, either once or in a place that is updated as a computation goes on.
//
// Every function shows its argument at once. Where nothing can show rich output, as in an ordinary
// Go program, it prints plain text to standard output. A value that cannot be shown, such as a
// figure of NaNs, is reported on standard error and the cell goes on.
package display
