// Package check type-checks a cell against the cells before it.
//
// A notebook is one Go package whose scope is laid anew for every use of the checker, so that a name
// can be redefined. A cell is checked in three layers, each of which sees the names of those before:
//
//  1. types, constants, the signatures of functions, and the variables declared at the top;
//  2. the statements, whose outermost variables become notebook variables;
//  3. the bodies of functions.
//
// Nothing is changed until the Unit is committed. All Envs share the imported packages, so no two
// goroutines may use this package at once.
package check
