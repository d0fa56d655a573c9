// Package lower rewrites a checked cell into the core of Go that yaegi runs faithfully, and has yaegi
// or the compiled tier, package loops, compile that.
//
// The core has top-level functions whose variables are all declared at the start, and these
// statements: one operator or one call of a compiled function, assigned to a variable; a copy between
// places (variables, fields, elements and what pointers point to); if, goto and return. It declares no
// types, constants, methods or closures. Types and constants come in as compiled symbols, so each cell
// gets interpreters of its own and yaegi keeps no state between cells.
//
// Each file is one pass, which removes one kind of construct. The passes call each other in a single
// walk over the syntax. Each has a program of its name in ../../testdata/passes, whose output is
// compared with the Go compiler's.
//
//	constants   folded by the checker, and given their final types
//	order       calls before plain reads, as the compiler orders them
//	variables   notebook variables, and heap cells for those that are captured or pointed at
//	places      indexing, fields and pointers, with their run-time checks
//	operators   arithmetic, comparisons and conditions
//	convert     conversions, and the move into and out of interfaces
//	composites  composite literals
//	assign      assignments, tuples and definitions
//	calls       calls, defer and go
//	builtins    the built-in functions, ctx and must
//	unsafe      the functions of package unsafe
//	methods     promotion, method values and method tables
//	functions   parameters, results, closures and return
//	generics    one instance for each list of type arguments
//	control     if, for, goto and labels, with polls for interrupts
//	switches    expression switches, type switches and select
//	ranges      range over numbers, containers and channels
//	iterators   range over functions
package lower
