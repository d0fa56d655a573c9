package fem

import (
	"math"

	"piclab/sim/geom"
)

// Cauchy returns an element's stress, just after Energy.
func (e *Elements) Cauchy(i int) geom.Mat {
	F := e.Deformation(i)
	F[2][2] += float64(3 - e.dim)
	return e.Kirchhoff(i).Scale(1 / F.Det())
}

// Spread adds to each vertex the mean of a value over its elements, by their rest volumes.
func (e *Elements) Spread(vertices []geom.Mat, value func(e *Elements, i int) geom.Mat) {
	volumes := make([]float64, len(e.Index))
	for i, corners := range e.Corners {
		for _, v := range corners[:e.dim+1] {
			volumes[v] += e.Volume[i]
		}
	}
	for i, corners := range e.Corners {
		m := value(e, i)
		for _, v := range corners[:e.dim+1] {
			vertices[v] = vertices[v].Add(m.Scale(e.Volume[i] / volumes[v]))
		}
	}
}

// Pressures returns minus the mean of each stress's diagonal.
func Pressures(dim int, stresses []geom.Mat) []float64 {
	values := make([]float64, len(stresses))
	for i, sigma := range stresses {
		values[i] = -sigma.Trace() / float64(dim)
	}
	return values
}

// VonMises returns √(3/2) times the size of each stress's deviatoric part.
func VonMises(dim int, stresses []geom.Mat) []float64 {
	values := make([]float64, len(stresses))
	for i, sigma := range stresses {
		values[i] = math.Sqrt(1.5 * max(0, sigma.Dot(sigma)-sigma.Trace()*sigma.Trace()/float64(dim)))
	}
	return values
}
