package store_test

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/mesh"
	"piclab/sim/store"
)

func sample(name string) string {
	return string(reference.Must(os.ReadFile(filepath.Join("testdata", name))))
}

// measures returns the volume of tetrahedra, and the area of triangles.
func measures(m mesh.Mesh) (volume, area float64) {
	x := m.Vertices
	for _, c := range m.Tetrahedra {
		volume += math.Abs(x[c[1]].Sub(x[c[0]]).Cross(x[c[2]].Sub(x[c[0]])).Dot(x[c[3]].Sub(x[c[0]]))) / 6
	}
	for _, c := range m.Triangles {
		area += x[c[1]].Sub(x[c[0]]).Cross(x[c[2]].Sub(x[c[0]])).Norm() / 2
	}
	return volume, area
}

// The files were made by Gmsh and TetGen; see wedge.geo.
var wedges = []string{
	"wedge-41.msh", "wedge-41-binary.msh", "wedge-41-order2.msh", "wedge-22.msh", "wedge-22-binary.msh", "wedge.1.ele", "wedge.stl", "wedge-binary.stl",
}

func TestWedgeInEveryFormat(t *testing.T) {
	for _, name := range wedges {
		m, err := store.ReadSurface(t.Context(), filepath.Join("testdata", name))
		if err != nil {
			t.Error(err)
			continue
		}
		volume, area := measures(m)
		if len(m.Tetrahedra) > 0 {
			_, area = measures(m.Boundary())
		} else {
			volume = 3
		}
		depth := reference.Must(m.Shape())(geom.Vec{0.25, 1, 0.5})
		if math.Abs(volume-3) > 1e-9 || math.Abs(area-11-math.Sqrt(13)) > 1e-6 || math.Abs(depth+0.25) > 1e-9 || m.Bounds() != (geom.Box{Max: geom.Vec{2, 3, 1}}) {
			t.Errorf("%s: %v, with volume %g, area %g and depth %g", name, m, volume, area, depth)
		}
	}
}

func TestCutFilesAreRefused(t *testing.T) {
	for _, name := range wedges {
		whole, path := sample(name), file(t, name, "")
		if name == "wedge.1.ele" {
			whole = whole[:strings.LastIndex(whole, "\n#")-12] // short of its last corner
			_ = os.WriteFile(strings.TrimSuffix(path, "ele")+"node", []byte(sample("wedge.1.node")), 0o666)
		}
		for n := 0; n < len(whole)-30; n += 1 + len(whole)/150 {
			_ = os.WriteFile(path, []byte(whole[:n]), 0o666)
			if m, err := store.ReadMesh(t.Context(), path); err == nil || !strings.Contains(err.Error(), name) {
				t.Fatalf("the first %d bytes of %s gave %v, %v", n, name, m, err)
			}
		}
	}
}

// An L of area 3, one deep. A fan from the first corner of either end would leave the shape.
const letter = `mtllib l.mtl
o letter
v 2 1 0
v 1 1 0
v 1 2 0
v 0 2 0
v 0 0 0
v 2 0 0 0.5 0.5 0.5
v 2 1 1
v 1 1 1
v 1 2 1
v 0 2 1
v 0 0 1
v 2 0 1
vn 0 0 1
f 1 6 5 4 3 2
f -6//1 -5//1 -4//1 -3//1 -2//1 -1//1
f 1/1/1 2/1/1 8/1/1 \
  7/1/1
f 2 3 9 8 # the notch
f 3 4 10 9
f 4 5 11 10
f 5 6 12 11
f 6 1 7 12
`

func TestOBJ(t *testing.T) {
	clean := reference.Must(store.ReadSurface(t.Context(), file(t, "l.obj", letter)))
	shape := reference.Must(clean.Shape())
	if _, area := measures(clean); area != 14 || shape(geom.Vec{1.4, 1.4, 0}) < 0.39 || shape(geom.Vec{0.5, 1.5, 0.25}) != -0.25 {
		t.Errorf("%v has area %g, and distances %g and %g", clean, area, shape(geom.Vec{1.4, 1.4, 0}), shape(geom.Vec{0.5, 1.5, 0.25}))
	}
	for _, text := range []string{
		wide("\uFEFF"+strings.ReplaceAll(letter, "\n", "\r\n\r\n"), binary.LittleEndian),
		strings.NewReplacer(" ", "\t", "v 2 ", "V 2,0 ", "v 1 ", "v 0.1D+01 ", "letter", "lettr\xe9").Replace(letter),
	} {
		if m, err := store.ReadSurface(t.Context(), file(t, "L.OBJ", text)); err != nil || !slices.Equal(m.Vertices, clean.Vertices) || !slices.Equal(m.Triangles, clean.Triangles) {
			t.Errorf("%q gave %v, %v", text, m, err)
		}
	}
}

func TestBadMeshes(t *testing.T) {
	const header = "ply\nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nelement face 1\nproperty list uchar int vertex_index\nend_header\n"
	binarySTL := sample("wedge-binary.stl")
	for want, text := range map[string]string{
		"m.obj:16: the surface is open along 4 edges":      strings.Replace(letter, "f 3 4 10 9\n", "", 1),
		"m.obj:24: there is no vertex 13":                  strings.Replace(letter, "1 7 12", "1 7 13", 1),
		"m.obj:24: a face has 2 corners":                   strings.TrimSuffix(letter, " 7 12\n"),
		"m.obj:1: the vertex [NaN 0 0] is not finite":      "v nan 0 0\n",
		"m.obj: it has 1 vertices and no faces":            "v 0 0 0\n",
		"m.ply:10: there is no vertex 1":                   header + "0 0\n3 0 0 1\n",
		"m.ply:11: there is more data":                     header + "0 0\n3 0 0 0\n3 0 0 0\n",
		"m.stl: at byte 84: it says that it has 4294967":   binarySTL[:80] + "\xff\xff\xff\xff",
		"m.stl: at byte 84: it says that it has 1 triangl": "solid" + binarySTL[5:80] + "\x01\x00\x00\x00" + binarySTL[84:],
		"m.msh:2: it has Gmsh's format 4;":                 "$MeshFormat\n4 0 8\n$EndMeshFormat\n",
		"m.msh:6: it has an element of type 5":             "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Elements\n1\n1 5 0 1 2 3 4 5 6 7 8\n",
		"m.3mf as a mesh: its name must end with":          "x",
	} {
		_, err := store.ReadSurface(t.Context(), file(t, want[:5], text))
		wantError(t, err, want)
	}
}
