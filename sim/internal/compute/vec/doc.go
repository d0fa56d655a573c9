// Package vec holds the inner loops of the transfers, the FFT and multigrid, each as portable
// Go and as generated AVX2 and AVX-512 assembly.
//
// Particles pass through in batches of [Lanes]. Every quantity of a batch is a
// [Row], so that arithmetic runs across particles and is the same for every
// kernel width, dimension and set of modes. Only [Path.Fetch], [Path.FitPlanes],
// [Path.Deposit] and [Path.Spread] touch the grid. Formulas that are known only at run time,
// such as a material's stress, are lists of instructions for [Path.Compile], which the vector
// paths turn into machine code.
//
// The assembly has no bounds checks. Package core clamps every position, NaN
// included, so the indices built from it stay inside the grid.
package vec

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg vec
