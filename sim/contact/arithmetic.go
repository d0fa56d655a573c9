package contact

import (
	"piclab/sim/geom"
)

// These work in place and spell out their components, since Go keeps arrays out of registers.

// multiply sets dst to m times a vector.
func multiply(dst *geom.Vec, m *geom.Mat, x, y, z float64) {
	dst[0], dst[1], dst[2] = m[0][0]*x+m[0][1]*y+m[0][2]*z, m[1][0]*x+m[1][1]*y+m[1][2]*z, m[2][0]*x+m[2][1]*y+m[2][2]*z
}

// addScaled adds k m to dst.
func addScaled(dst *geom.Mat, k float64, m *geom.Mat) {
	for a := range 3 {
		dst[a][0] += k * m[a][0]
		dst[a][1] += k * m[a][1]
		dst[a][2] += k * m[a][2]
	}
}

// subtract takes k v from dst.
func subtract(dst *geom.Vec, k float64, v *geom.Vec) {
	dst[0], dst[1], dst[2] = dst[0]-k*v[0], dst[1]-k*v[1], dst[2]-k*v[2]
}
