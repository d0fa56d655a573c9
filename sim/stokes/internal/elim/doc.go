// Package elim solves a symmetric system of dense blocks, many of which repeat, by cached block
// elimination (Ding 2019, §4.4).
//
// [NewPlan] eliminates on paper, and finds the operations that are the same up to sign and transpose.
// [Plan.Execute] does each of them once, and [Factors.Solve] substitutes for any right-hand side.
// Every sum has a fixed order, so results do not depend on the number of threads.
package elim
