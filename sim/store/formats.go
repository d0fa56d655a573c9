package store

import (
	"bytes"
	"regexp"
	"strings"

	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/npy"
)

// A request says what is wanted of a file.
type request struct {
	Options
	placed bool     // arrays on their points or grid, and not bare columns
	mesh   *builder // nil if elements are not wanted
}

// readers is by what [formatOf] returns. Any other file is a table in text.
func readers() map[string]func(r *input.Reader, q request) columns {
	return map[string]func(*input.Reader, request) columns{
		".npy": npyColumns, ".npz": npzColumns, ".ply": readPLY, ".vtk": readLegacyVTK, ".vtu": readXMLVTK, ".pvd": readFrame,
		".obj": vertices(readOBJ), ".off": vertices(readOFF), ".stl": elementsOnly(readSTL), ".msh": elementsOnly(readGmsh),
		".node": elementsOnly(readTetGen), ".ele": elementsOnly(readTetGen),
		lammpsDump: readDump, lammpsData: readLAMMPSData, atomsXYZ: readXYZ,
	}
}

// These formats have no extension of their own.
const (
	lammpsDump = "LAMMPS dump"
	lammpsData = "LAMMPS data"
	atomsXYZ   = "XYZ"
)

// signatures are how files start, whatever their names.
var signatures = []struct {
	format string
	start  *regexp.Regexp
}{
	{".vtk", regexp.MustCompile(`(?i)^\s*#\s*vtk DataFile`)},
	{".pvd", regexp.MustCompile(`^\s*(<\?xml[^>]*>\s*)?<VTKFile[^>]*type="Collection"`)},
	{".vtu", regexp.MustCompile(`^\s*(<\?xml[^>]*>\s*)?<VTKFile`)},
	{".ply", regexp.MustCompile(`^ply\s+format `)},
	{".off", regexp.MustCompile(`^C?N?OFF\s+\d+[ \t]+\d+[ \t]+\d+\s`)},
	{lammpsDump, regexp.MustCompile(`^\s*ITEM:\s`)},
	{lammpsData, regexp.MustCompile(`(?m)^\s*\d+\s+atoms\s*$[\s\S]*xlo\s+xhi`)},
	{atomsXYZ, regexp.MustCompile(`^\s*\d+[ \t\r]*\n(.*Properties=|Atoms\. Timestep|.*\n[ \t]*[A-Za-z]\w{0,3}([ \t]+[-+.\d][-+.\deEdD]*){3})`)},
}

// foreign has the formats that are not read, by their first bytes or their extension.
var foreign = []struct{ mark, advice string }{
	{"\x89HDF", "it is HDF5, which is not read; save the arrays with numpy.savez, or as .vtu from ParaView"},
	{"MATLAB 5", "it is a MATLAB file, which is not read; save the arrays with writetable"},
	{"PAR1\x15", "it is Parquet, which is not read; save it as CSV"},
	{"# .PCD", "it is PCL's format, which is not read; save the cloud as .ply"},
	{"LASF\x00", "it is LAS, which is not read; save the cloud as .ply"},
	{".bgeo", "Houdini's geometry is not read; save it as .ply"},
	{".geo", "this geometry is not read; save it as .ply from Houdini, or as .msh from Gmsh"},
	{".tex", "LaTeX has its numbers only as they are shown, and is not read; write the table as .csv"},
	{".json", "JSON is not read as a table; decode it with encoding/json"},
}

// formatOf returns the extension that stands for a file's format.
func formatOf(r *input.Reader) string {
	name := strings.TrimSuffix(strings.ToLower(r.Name), ".gz")
	format, start := extension(name), r.Peek(4096)
	switch format {
	case ".vti", ".vtp", ".vtr", ".vts", ".vtm", ".pvtu", ".pvti", ".pvtp", ".pvtr", ".pvts":
		return ".vtu"
	case ".obj", ".stl", ".msh", ".node", ".ele", ".npy", ".npz":
		return format
	}
	if bytes.HasPrefix(start, []byte(npy.Magic)) {
		return ".npy"
	}
	for _, f := range foreign {
		if format == f.mark || f.mark[0] != '.' && bytes.HasPrefix(start, []byte(f.mark)) {
			r.FailAt(0, "%s", f.advice)
		}
	}
	text := bytes.TrimLeft(bytes.ReplaceAll(start, []byte{0}, nil), "\xef\xbb\xbf\xff\xfe") // whatever its encoding
	if !bytes.Contains(text, []byte("\n")) {
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	for _, s := range signatures {
		if format != ".csv" && s.start.Match(text) && (s.format != atomsXYZ || strings.HasSuffix(format, "xyz")) {
			return s.format
		}
	}
	return format
}

// load reads a file of any format.
func load(r *input.Reader, q request) columns {
	read := readers()[formatOf(r)]
	if read == nil {
		read = csvColumns
	}
	if q.mesh != nil {
		q.mesh.reader = r
	}
	if !r.Ok() {
		return columns{}
	}
	return read(r, q)
}

// vertices gives the reader of a format whose vertices may stand alone.
func vertices(read func(b *builder)) func(*input.Reader, request) columns {
	return func(r *input.Reader, q request) columns {
		b := q.mesh
		if b == nil {
			b = &builder{reader: r}
		}
		read(b)
		switch {
		case len(b.Vertices) == 0:
			r.FailAt(0, "it has no vertices")
		case q.mesh == nil && b.Len() > 0:
			r.Warn(0, "it is a mesh, and only its vertices were read; store.ReadMesh reads its faces too")
		case b.Len() == 0 && b.extraLine > 0:
			r.Warn(b.extraLine, "only the positions were read, and not the normals or colours after them")
		}
		return columns{points: b.Vertices}
	}
}

func elementsOnly(read func(b *builder)) func(*input.Reader, request) columns {
	return func(r *input.Reader, q request) columns {
		if q.mesh == nil {
			r.FailAt(0, "it is a mesh; use store.ReadMesh")
			return columns{}
		}
		read(q.mesh)
		q.mesh.finish()
		return columns{points: q.mesh.Vertices}
	}
}
