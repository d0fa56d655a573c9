package sink

// Markdown is the source that display.Markdown hands to a sink.
type Markdown string

// LaTeX is the source that display.LaTeX hands to a sink.
type LaTeX string

// HTML is the source that display.HTML hands to a sink.
type HTML string
