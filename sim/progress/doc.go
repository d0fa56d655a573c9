// Package progress lets long work say how far it has come, and warn, through
// its context. Work whose context has no listener pays almost nothing.
//
// The caller listens with [With] and [WithWarnings]; the work uses [Start] and
// [Warn].
package progress
