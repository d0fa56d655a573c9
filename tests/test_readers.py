"""What VTK, meshio and pandas write, in each of their modes, read by piclab; and piclab's tables, set by pdflatex."""
import itertools
import json
import subprocess
import unittest

import meshio
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules import vtkCommonCore as core, vtkCommonDataModel as model, vtkIOLegacy, vtkIOParallelXML, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkSphereSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource

from harness import PATIENCE, scratch
from test_files import run

XML = {
    "vtkPolyData": ("PolyData", "vtp"), "vtkUnstructuredGrid": ("UnstructuredGrid", "vtu"), "vtkImageData": ("ImageData", "vti"),
    "vtkRectilinearGrid": ("RectilinearGrid", "vtr"), "vtkStructuredGrid": ("StructuredGrid", "vts"),
}


def add(section, name, values):
    array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    array.SetName(name)
    section.AddArray(array)
    return array


def write_every_way(folder, stem, data):
    """Writes a data set in each mode of VTK's writers, and returns the names."""
    kind, suffix = XML[data.GetClassName()]
    writers = []
    modes = itertools.product(("Binary", "raw", "base64"), ("None", "ZLib", "LZ4", "LZMA"), (32, 64), ("Little", "Big"))
    for mode, compressor, bits, order in [("Ascii", "None", 32, "Little"), *modes]:
        w = getattr(vtkIOXML, f"vtkXML{kind}Writer")()
        getattr(w, "SetDataModeTo" + (mode if mode.istitle() else "Appended"))()
        for setter in (f"SetCompressorTypeTo{compressor}", f"SetHeaderTypeToUInt{bits}", f"SetByteOrderTo{order}Endian"):
            getattr(w, setter)()
        w.SetEncodeAppendedData(mode == "base64")
        w.SetBlockSize(64 if bits == 32 else 1 << 15)
        writers.append((f"{stem}-{mode}-{compressor}-{bits}-{order}.{suffix}", w))
    for mode, version in itertools.product(("ASCII", "Binary"), (42, 51)):
        w = getattr(vtkIOLegacy, f"vtk{kind.replace('ImageData', 'StructuredPoints')}Writer")()
        getattr(w, "SetFileTypeTo" + mode)()
        w.SetFileVersion(version)
        writers.append((f"{stem}-{mode}-{version}.vtk", w))
    for name, w in writers:
        w.SetFileName(str(folder / name))
        w.SetInputData(data)
        assert w.Write(), name
    return [name for name, _ in writers]


def positions(data):
    return np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])


def as_points(x):
    points = core.vtkPoints()
    points.SetData(numpy_to_vtk(x, deep=True))
    return points


class VTK(unittest.TestCase):
    def convert(self, folder, names, read="store.Read(ctx, name)"):
        done = run(folder, f'for _, name := range strings.Fields("{" ".join(names)}") {{\n\tcheck(store.Write(name+".npz", must({read})))\n}}')
        self.assertEqual(done.returncode, 0, done.stderr)
        return {name: dict(np.load(folder / f"{name}.npz")) for name in names}

    def test_particles(self):
        folder, random = scratch(self), np.random.default_rng(2)
        x, v = random.integers(-99, 99, (2, 40, 3)) / 4
        cloud = model.vtkPolyData()
        cloud.SetPoints(as_points(x))
        section = cloud.GetPointData()
        add(section, "Velocity", v.astype("f4")).SetComponentName(1, "up")
        others = {f"a {t}%": np.arange(40).astype(t) - (t[0] != "u") for t in "i1 u1 i2 u2 i4 u4 i8 u8 f8".split()}
        others["stress"] = random.integers(0, 9, (40, 3, 3)).astype(float)
        for name, values in others.items():
            add(section, name, values.reshape(40, -1))
        section.SetActiveVectors("Velocity"), section.SetActiveTensors("stress"), section.SetActiveScalars("a f8%")
        labels, flags = core.vtkStringArray(), core.vtkBitArray()
        for i in range(40):
            labels.InsertNextValue("grain " * i), flags.InsertNextValue(i % 3 == 0)
        labels.SetName("label"), flags.SetName("flag"), section.AddArray(labels), section.AddArray(flags)
        add(cloud.GetFieldData(), "TimeValue", [0.25])
        for name, got in self.convert(folder, write_every_way(folder, "p", cloud), "store.ReadParticles(ctx, name)").items():
            with self.subTest(name):
                for key, want in dict(others, position=x, velocity=v, flag=np.arange(40) % 3 == 0).items():
                    assert_array_equal(got[key], want, key)
                self.assertEqual(json.loads(str(got["about"]))["time"], 0.25)

    def test_grids(self):
        folder = scratch(self)
        image, uneven, turned = model.vtkImageData(), model.vtkImageData(), model.vtkImageData()
        for grid, spacing in ((image, (0.5, 0.5, 0.5)), (uneven, (0.5, 1, 2)), (turned, (1, 1, 1))):
            grid.SetExtent(1, 4, 0, 2, -1, 0), grid.SetOrigin(1, 2, 3), grid.SetSpacing(spacing)
        turned.SetDirectionMatrix(0, -1, 0, 1, 0, 0, 0, 0, 1)
        axes, curved = model.vtkRectilinearGrid(), model.vtkStructuredGrid()
        axes.SetDimensions(4, 3, 2), curved.SetDimensions(4, 3, 2), curved.SetPoints(as_points(positions(image) ** 2))
        for axis, along in zip("XYZ", ([0, 1, 3, 7.0], [0, 2, 3.0], [1, 2.0])):
            getattr(axes, f"Set{axis}Coordinates")(numpy_to_vtk(np.array(along), deep=True))
        for stem, grid in dict(image=image, uneven=uneven, turned=turned, axes=axes, curved=curved).items():
            add(grid.GetPointData(), "p", np.arange(24.0)), add(grid.GetCellData(), "c", np.arange(6.0))
            names = [name for name in write_every_way(folder, stem, grid)[::4] if stem != "turned" or not name.endswith(".vtk")]
            centres = vtkCellCenters()
            centres.SetInputData(grid), centres.Update()
            for options, key, want in (("", "p", positions(grid)), ("Cells: true", "c", positions(centres.GetOutput()))):
                for name, got in self.convert(folder, names, f"store.ReadParticles(ctx, name, store.Options{{{options}}})").items():
                    with self.subTest(name=name, options=options):
                        assert_allclose(got["position"], want, atol=1e-6)
                        assert_array_equal(got[key], np.arange(len(want)))
        (got,) = self.convert(folder, ["image-Binary-51.vtk"]).values()
        assert_array_equal(got["x"], [1.5, 2, 2.5, 3])
        assert_array_equal(got["p"], np.arange(24).reshape(2, 3, 4))

    def test_meshes_of_each_type_of_cell(self):
        folder, names = scratch(self), []
        for kind in (5, 9, 22, 23, 10, 12, 13, 14, 24, 25, 26, 27, 69, 70, 71, 72, 73):
            source = vtkCellTypeSource()
            source.SetCellType(kind), source.SetBlocksDimensions(2, 3, 2), source.SetCellOrder(2), source.Update()
            add(source.GetOutput().GetCellData(), "cell", np.arange(source.GetOutput().GetNumberOfCells()))
            every = write_every_way(folder, f"type{kind}", source.GetOutput())
            names += every if kind == 12 else every[kind % 10::17]
        for name, got in self.convert(folder, names).items():
            with self.subTest(name):
                solid = "tetrahedra" in got
                corners = got["tetrahedra" if solid else "triangles"]
                x = got["position"][corners]
                measures = np.linalg.det((x[:, 1:] - x[:, :1])[..., : 2 + solid]) / (6 if solid else 2)
                assert_allclose(np.abs(measures).sum(), 12 if solid else 6, rtol=1e-6)
                self.assertEqual(len(got["cell"]), len(corners))
                if solid:  # the faces that no two tetrahedra share are only those of the box
                    faces = np.sort(np.concatenate([np.delete(corners, k, axis=1) for k in range(4)]), axis=1)
                    faces, uses = np.unique(faces, axis=0, return_counts=True)
                    f = got["position"][faces[uses == 1]]
                    assert_allclose(np.linalg.norm(np.cross(f[:, 1] - f[:, 0], f[:, 2] - f[:, 0]), axis=1).sum() / 2, 32, rtol=1e-6)

    def test_pieces(self):
        folder, ball, wave, merged = scratch(self), vtkSphereSource(), vtkRTAnalyticSource(), vtkAppendFilter()
        wave.SetWholeExtent(-2, 4, 0, 5, 0, 3)
        merged.SetInputConnection(ball.GetOutputPort())
        for name, kind, source in (("a.pvtp", "PolyData", ball), ("b.pvtu", "UnstructuredGrid", merged), ("c.pvti", "ImageData", wave)):
            w = getattr(vtkIOParallelXML, f"vtkXMLP{kind}Writer")()
            w.SetFileName(str(folder / name)), w.SetInputConnection(source.GetOutputPort())
            w.SetNumberOfPieces(4), w.SetStartPiece(0), w.SetEndPiece(3), w.Write()
            r = getattr(vtkIOXML, f"vtkXMLP{kind}Reader")()
            r.SetFileName(str(folder / name)), r.Update()
            want, key = r.GetOutput(), "RTData" if source is wave else "Normals"
            (got,) = self.convert(folder, [name], "store.ReadParticles(ctx, name)").values()
            assert_array_equal(got["position"], positions(want))
            assert_array_equal(got[key], vtk_to_numpy(want.GetPointData().GetArray(key)))

    def test_meshio(self):
        folder, x, triangles = scratch(self), np.random.default_rng(3).random((9, 3)), np.arange(9).reshape(3, 3)
        mesh = meshio.Mesh(x, [("line", [[0, 1]]), ("triangle", triangles)], {"v": x}, {"e": [[9], [1, 2, 3]]})
        ways = {"a.vtu": dict(binary=False), "b.vtu": dict(compression=None), "c.vtu": {}, "d.vtu": dict(compression="lzma")}
        ways.update({f"{v}{b}.vtk": dict(file_format=v, binary=b) for v in ("vtk42", "vtk") for b in (False, True)})
        for name, options in ways.items():
            mesh.write(folder / name, **options)
        meshio.Mesh(x, [("triangle", triangles)]).write(folder / "s.off")
        for name, got in self.convert(folder, [*ways, "s.off"]).items():
            with self.subTest(name):
                assert_allclose(got["position"][got["triangles"]], x[triangles], rtol=1e-10)
                if name in ways:
                    assert_array_equal(got["e"], [1, 2, 3])


class Tables(unittest.TestCase):
    def test_pandas(self):
        folder = scratch(self)
        frame = pd.DataFrame({"scheme": ["PIC", "a, b", "APIC"], "cells": [16, 32, 16], "error": [0.5, np.nan, 1e-9]})
        ways = [{}, dict(index=False), dict(sep=";", decimal=","), dict(sep="\t", na_rep="NA"), dict(quoting=1), dict(quoting=2, index=False)]
        for i, options in enumerate(ways):
            frame.to_csv(folder / f"{i}.csv.gz", **options)
        done = run(folder, f"""for i := range {len(ways)} {{
	t := must(store.ReadTable(ctx, fmt.Sprint(i, ".csv.gz")))
	fmt.Println(must(t.Texts("scheme")), must(t.Numbers("cells")), must(t.Numbers("error")))
}}""")
        self.assertEqual(done.stdout, "[PIC a, b APIC] [16 32 16] [0.5 NaN 1e-09]\n" * len(ways), done.stderr)

    def test_every_character_compiles_or_names_its_engine(self):
        folder = scratch(self)
        done = run(folder, r"""
all := table.New("∆ ϕ ℓ ∑", "x̄ ẋ v⃗ m⁻¹ 𝑥 ⅓")
for _, span := range [][2]rune{{1, 0x500}, {0x1d00, 0x2c00}, {0x3000, 0x3010}, {0x1d400, 0x1d7ff}} {
	for c := span[0]; c < span[1]; c++ {
		if one := table.New(string([]rune{c, c, '\u0302'})); !strings.HasPrefix(one.LaTeX(), "%") {
			all.Add(table.Text(one.Title))
		}
	}
}
for i := 0; i < len(all.Rows); i += 40 {
	page := all
	page.Rows = all.Rows[i:min(i+40, len(all.Rows))]
	fmt.Print(page.LaTeX(), "\\clearpage\n")
}""")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("lualatex", done.stdout)
        self.assertGreater(done.stdout.count("\\\\\n"), 1500)
        (folder / "t.tex").write_text("\\documentclass{article}\\begin{document}\n" + done.stdout + "\\end{document}\n", encoding="utf-8")
        tex = subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "t.tex"], cwd=folder, capture_output=True, timeout=PATIENCE)
        self.assertEqual(tex.returncode, 0, tex.stdout[-1500:].decode(errors="replace"))
