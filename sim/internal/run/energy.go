package run

// A solver warns of an energy, and refuses it, at these multiples of the most that it has had a reason to have.
const SuspectEnergy, UnstableEnergy = 1.5, 4
