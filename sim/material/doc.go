// Package material holds constitutive models: [Linear], [StVenantKirchhoff], [NeoHookean],
// [Corotated], [Fluid], [Snow] and [Sand].
//
// A [Material] is an energy and, if it is plastic, a return mapping, both written with package
// formula. The stress and its derivative follow by differentiation. The built-in ones are written
// as a user's is.
//
// In 2D the matrices are 2 × 2, which is plane strain for the elastic models.
package material
