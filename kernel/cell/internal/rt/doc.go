// Package rt is the compiled support that lowered code calls: function calls with their defers and
// tracebacks, goroutines, interrupts, and the operations on maps, channels and interfaces that yaegi
// would get wrong. Most of it makes a function for one set of work types, which lowering then hands
// to yaegi as a symbol.
package rt
