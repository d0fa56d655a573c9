package store_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piclab/sim/internal/verify/reference"
	"piclab/sim/store"
)

// The files were made by VTK; see make.py beside them.
var cubes = []string{"ascii.vtu", "inline-zlib.vtu", "base64-lzma.vtu", "raw-lz4.vtu", "ascii-42.vtk", "binary-51.vtk"}

func TestCubeInEveryModeOfVTK(t *testing.T) {
	for _, name := range cubes {
		ctx, heard := listening(t)
		set, err := store.Read(ctx, filepath.Join("testdata", "vtk", name))
		volume, _ := measures(set.Mesh)
		if got := fmt.Sprint(set.Arrays); err != nil || math.Abs(volume-2) > 1e-12 || !strings.Contains(*heard, "cut into tetrahedra") ||
			got != "[{height z 1 [0 0 0 0 2 2 2 2]} {part 1 [7 7 7 7 7 7]}]" {
			t.Errorf("%s gave %v, %v, with the volume %g and %s", name, set, err, volume, got)
		}
	}
}

// A legacy file does not say how many arrays it has, so one that is cut between two is a valid file.
func TestCutVTKLosesNoValues(t *testing.T) {
	for _, name := range cubes {
		whole, path := sample("vtk/"+name), file(t, name, "")
		for n := 0; n < len(whole); n += 7 {
			_ = os.WriteFile(path, []byte(whole[:n]), 0o666)
			set, err := store.ReadParticles(t.Context(), path)
			heights, missing := set.Column("height z")
			if err == nil && (len(set.Points) != 8 || missing == nil && heights[7] != 2 || missing != nil && strings.HasSuffix(name, "u")) {
				t.Fatalf("the first %d bytes of %s gave %v", n, name, set)
			}
		}
	}
}

func TestVTKByHand(t *testing.T) {
	const (
		start = "# vtk DataFile Version 2.0\n\nASCII\n"
		image = start + "DATASET STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nORIGIN 0 0 0\nSPACING 2 2 1\n"
		cloud = start + "DATASET POLYDATA\nPOINTS 2 float\n1 2 0 3 4 0\n"
	)
	checkReadings(t, "f.vtk", []reading{
		{read: asSet, text: image + "CELL_DATA 2\nSCALARS p float\nLOOKUP_TABLE default\n5 6\n", want: "[] {[2 1 1] [1 1 0] 2} [], p [5 6]"},
		{read: asParticles, text: cloud + "VERTICES 2 4\n1 0\n1 1\nCELL_DATA 2\nVECTORS U double\n5 6 0 7 8 0\n",
			want: "[[1 2 0] [3 4 0]], velocity [5 6 0 7 8 0]"},
		{read: asColumns, text: strings.ToLower(cloud) + "point_data 2\nscalars m int 1\n5 6\n", want: "x [1 3], y [2 4], z [0 0], m [5 6]"},
		{read: asSet, text: start + "DATASET POLYDATA\nPOINTS 4 int\n0 0 0 1 0 0 0 1 0 1 1 0\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\n",
			want: "[] {[0 0 0] [0 0 0] 0} [[0 1 2] [2 1 3]]"},
		{read: asParticles, text: cloud + "5 6 0\n", want: `error: :7: "5" is not a keyword of VTK…`},
		{read: asParticles, text: cloud + "POINT_DATA 1\nSCALARS m float\n5\n", want: `error: : "m" has 1 items, and there are 2 points`},
		{read: asParticles, text: cloud + "LINES 1 3\n2 0 2\n", want: "error: : a cell has the point 2…"},
		{read: asParticles, text: start + "DATASET POLYDATA\nPOINTS 200000000 float\n", want: "error: :5: it says that POINTS has 200000000 items…"},
	})
}

func TestPackedVTKKeepsToItsCounts(t *testing.T) {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, _ = z.Write(make([]byte, 1<<20))
	_ = z.Close()
	points := func(n, bytes uint64) string {
		return fmt.Sprintf(`<VTKFile type="PolyData" header_type="UInt64" compressor="vtkZLibDataCompressor"><PolyData><Piece NumberOfPoints="%d">
			<Points><DataArray type="Int8" NumberOfComponents="3" format="appended"/></Points></Piece></PolyData><AppendedData encoding="raw">_%s%s`,
			n, reference.Must(binary.Append(nil, binary.LittleEndian, []uint64{1, bytes, 0, uint64(packed.Len())})), &packed)
	}
	checkReadings(t, "f.vtp", []reading{
		{read: asParticles, text: points(1, 1<<20), want: `error: : the array "": it has 1048576 bytes, and should have 3`},
		{read: asParticles, text: points(1, 3), want: `error: : the array "": block 1 is damaged: it is longer than its header says`},
		{read: asParticles, text: points(1<<22, 3<<22), want: `error: : the array "": its data ends too soon…`},
		{read: asParticles, text: points(1<<40, 3<<40), want: "error: : it says that it has 1099511627776 for NumberOfPoints, and the limit…"},
		{read: asParticles, text: `<VTKFile type="PPolyData"><PPolyData><Piece Source="f.vtp"/></PPolyData></VTKFile>`, want: "error: : a piece cannot be read…"},
	})
}
