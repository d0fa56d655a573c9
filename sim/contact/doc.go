// Package contact puts finite elements, cloth, rigid bodies, material points and scripted obstacles
// in one scene, in 2D or 3D, with the way that they touch as a choice of [Method].
//
// A [Setup] describes the scene, [New] builds it, and [Sim.RunUntil] runs it. docs/contact.md is the
// manual.
package contact
