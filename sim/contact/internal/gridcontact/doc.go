// Package gridcontact is the contact method of Marquez Razon, chapter 4 and appendix A. It works on
// the velocities that a step would have without contact, and changes them in two ways.
//
// A [Pass] sends the boundary's momentum through an APIC grid and back, so that surfaces which
// share nodes slow each other. Elements that are larger than the cells are covered with samples
// first (resample.go, weights.go), and take their momentum back afterwards (merge.go). Augury
// iterations then remove the part of the change that would hold surfaces together (augury.go).
//
// [Impulses] stop whatever would still cross, with Coulomb friction (detect.go, impulses.go, touch.go).
//
// Both conserve linear and angular momentum, and give the same bits on any number of threads.
package gridcontact
