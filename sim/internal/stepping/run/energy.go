package run

import "fmt"

// A solver warns of an energy, and refuses it, at these multiples of the most that it has had a reason to have.
const SuspectEnergy, UnstableEnergy = 1.5, 4

// Gain says that something has energy with no source, and the most that it has had a reason to have.
func Gain(who string, gained, peak float64) string {
	return fmt.Sprintf("%s has gained %.3g of energy from nowhere, beside %.3g at most that it was given", who, gained, peak)
}
