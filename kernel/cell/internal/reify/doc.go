// Package reify turns the checker's types into run-time types. Each has two, with one memory layout:
//
//   - The work type is what yaegi computes with. All its fields are exported, so that reflection may
//     set them, it has no methods, and a cell's named number is just that number.
//   - The real type is what the compiler would have made. A value takes it when it enters an
//     interface, which is the only way in which compiled code can meet a cell's type.
//
// Interfaces, and the types of compiled packages, are their own work types.
package reify
