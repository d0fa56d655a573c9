"""Files that piclab writes, read by NumPy, meshio and VTK; theirs, read by piclab; and a run that is killed."""
import csv
import json
import pathlib
import subprocess
import tempfile
import time
import unittest
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

from harness import PATIENCE, piclab, program, scratch

CHECK = "func check(err error) {\n\tif err != nil {\n\t\tpanic(err)\n\t}\n}\n"
AWKWARD = '=a <b> & "c" -- d\'s λ'


def run(folder, code):
    (folder / "script.go").write_text(CHECK + code, encoding="utf-8")
    return piclab("run", "script.go", cwd=folder)


def vtk(path):
    reader = {".vtu": vtkXMLUnstructuredGridReader, ".vti": vtkXMLImageDataReader, ".ply": vtkPLYReader}[path.suffix]()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def taylor_green(x, y):
    return np.stack([-np.sin(x) * np.cos(y), np.cos(x) * np.sin(y), 0 * x], axis=-1)


class Exports(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.dir = pathlib.Path(folder.name)
        done = run(cls.dir, """
c := cases.TaylorGreen()
c.Name, c.Domain.Max[1] = `%s`, 3*math.Pi
flow := must(fluid.New(fluid.Setup{Case: c, Scheme: transfer.APIC(), Cells: 32, Layout: particles.Jittered(2, 1234)}))
for _, name := range []string{"p.vtu", "p.ply", "p.npy", "p.npz", "p.csv", "g.vti"} {
	check(store.Write(name, flow))
}
for _, name := range []string{"g.npy", "g.npz", "g.csv"} {
	check(store.Write(name, flow.GridData()))
}
check(store.Write("none.vtu", dataset.OfPoints(nil, dataset.Scalars("m", nil))))
check(store.Write("a.npy", dataset.Of(dataset.Matrices("m", []geom.Mat{{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}}})).Noting("seed", 5)))
check(must(store.NewSeries("out/run.pvd")).Record(ctx, flow, 0.25, 0.1))
check(store.WriteTable("t.csv", flow))

solid := must(mesh.Box(geom.Box{Max: geom.Vec{1, 2, 3}}, 2))
set := dataset.OfMesh(solid, dataset.Vectors(c.Name, solid.Vertices))
for k := range 12 {
	set = set.With(dataset.Integers(fmt.Sprint("e", k), slices.Repeat([]int{k}, solid.Len())))
}
check(store.Write("m.vtu", set))
check(store.Write("m.npz", set))
check(store.Write("m.ply", dataset.OfMesh(solid.Boundary())))
""" % AWKWARD)
        assert done.returncode == 0, done.stderr
        cls.version = piclab("--version").stdout.split()[1]

    def check_about(self, about):
        self.assertEqual((about["version"], about["solver"]), (self.version, "fluid"))
        parameters = about["parameters"]
        self.assertEqual([parameters[k] for k in ("Layout.Seed", "Scheme", "Cells", "Case.Name")], ["1234", "APIC", "32", AWKWARD])

    def beside(self, name):
        return json.loads((self.dir / f"{name}.json").read_text(encoding="utf-8"))

    def test_particles(self):
        npz = np.load(self.dir / "p.npz")
        x, v = npz["position"], npz["velocity"]
        self.assertEqual(x.shape, (32 * 64 * 4, 3))
        assert_allclose(v, taylor_green(x[:, 0], x[:, 1]), atol=1e-14)
        assert_array_equal(npz["id"], np.arange(len(x)))

        npy, vtu, ply, seen = np.load(self.dir / "p.npy"), meshio.read(self.dir / "p.vtu"), meshio.read(self.dir / "p.ply"), vtk(self.dir / "p.vtu")
        text = np.genfromtxt(self.dir / "p.csv", delimiter=",", names=True)
        columns = lambda data, prefix: np.column_stack([data[prefix + axis] for axis in "xyz"])
        for positions, velocities in [
            (npy["position"], npy["velocity"]),
            (vtu.points, vtu.point_data["velocity"]),
            (ply.points, columns(ply.point_data, "velocity_")),
            (columns(text, ""), columns(text, "velocity_")),
            (vtk_to_numpy(seen.GetPoints().GetData()), vtk_to_numpy(seen.GetPointData().GetArray("velocity"))),
        ]:
            assert_array_equal(positions, x)
            assert_array_equal(velocities, v)
        self.assertEqual(seen.GetNumberOfCells(), len(x))
        self.assertEqual(vtk(self.dir / "none.vtu").GetPointData().GetArray("m").GetNumberOfTuples(), 0)

        header = (self.dir / "p.ply").read_bytes().split(b"end_header")[0].decode().splitlines()
        for about in (str(npz["about"]), vtu.field_data["about"].tobytes(), "".join(h[8:] for h in header if h.startswith("comment "))):
            self.check_about(json.loads(about))
        for name in ("p.npy", "p.csv", "t.csv"):
            self.check_about(self.beside(name))

    def test_grids(self):
        npz, image = np.load(self.dir / "g.npz"), vtk(self.dir / "g.vti")
        x, y = np.meshgrid(npz["x"], npz["y"])
        v = npz["velocity"]
        assert_allclose(v, taylor_green(x, y), atol=0.02)
        assert_allclose(npz["vorticity"][..., 2], -2 * np.sin(x) * np.sin(y), atol=0.1)
        assert_array_equal(np.load(self.dir / "g.npy")["velocity"], v)
        self.assertEqual(image.GetDimensions(), (32, 64, 1))
        assert_allclose(image.GetPoint(32 * 5 + 7), (x[5, 7], y[5, 7], 0), atol=1e-14)
        assert_array_equal(vtk_to_numpy(image.GetPointData().GetArray("velocity")), v.reshape(-1, 3))
        assert_allclose(np.loadtxt(self.dir / "g.csv", delimiter=",", skiprows=1)[:, [0, 1, 3]], np.stack([x, y, v[..., 0]], -1).reshape(-1, 3), atol=1e-14)

    def test_plain_arrays_and_tables(self):
        assert_array_equal(np.load(self.dir / "a.npy", mmap_mode="r"), np.arange(1, 10).reshape(1, 3, 3))
        self.assertEqual(self.beside("a.npy")["parameters"], {"seed": "5"})
        with open(self.dir / "t.csv", encoding="utf-8", newline="") as f:
            (row,) = csv.DictReader(f)
        self.assertEqual((row["particles"], row["time"]), ("8192", "0.25"))

    def test_meshes(self):
        vtu, npz, ply = meshio.read(self.dir / "m.vtu"), np.load(self.dir / "m.npz"), meshio.read(self.dir / "m.ply")
        corners = vtu.points[vtu.cells_dict["tetra"]]
        assert_allclose(np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6, 6)
        assert_allclose(np.linalg.det(ply.points[ply.cells_dict["triangle"]]).sum() / 6, 6)
        assert_array_equal(npz["position"][npz["tetrahedra"]], corners)
        assert_array_equal(vtu.point_data[AWKWARD], vtu.points)
        seen = vtk(self.dir / "m.vtu")
        for k in range(12):
            assert_array_equal(vtu.cell_data[f"e{k}"][0], k)
            self.assertEqual(seen.GetCellData().GetArray(f"e{k}").GetRange(), (k, k))
        self.assertEqual(vtk(self.dir / "m.ply").GetNumberOfPolys(), len(ply.cells_dict["triangle"]))

    def test_series(self):
        parts = ElementTree.parse(self.dir / "out/run.pvd").findall("Collection/DataSet")
        self.assertEqual([(float(p.get("timestep")), p.get("name")) for p in parts], [(t, n) for t in (0, 0.1, 0.2, 0.25) for n in ("particles", "grid")])
        for part in parts:
            frame = vtk(self.dir / "out" / part.get("file"))
            self.assertEqual(frame.GetFieldData().GetArray("TimeValue").GetValue(0), float(part.get("timestep")))
            self.assertEqual(frame.GetNumberOfPoints(), {"particles": 8192, "grid": 2048}[part.get("name")])


class Imports(unittest.TestCase):
    def test_files_of_numpy_and_meshio(self):
        folder, random = scratch(self), np.random.default_rng(1)
        x, v = random.integers(-99, 99, (2, 40, 3)).astype(float)
        records = np.zeros(40, dtype=[("X", ">f4"), ("Y", "<i2"), ("Z", "<f8"), ("vel", "<f8", (3,)), ("σ", "?")])
        records["X"], records["Y"], records["Z"], records["vel"] = *x.T, v
        np.save(folder / "plain.npy", x)
        np.save(folder / "fortran.npy", np.asfortranarray(x.astype(">i4")))
        np.save(folder / "records.npy", records)
        np.savez_compressed(folder / "packed.npz", positions=x.astype("f4"), velocities=v, dt=0.1, label="a run")
        np.savetxt(folder / "savetxt.txt", np.hstack([x, v]), header="x y z vx vy vz")
        for name, binary in (("text.ply", False), ("binary.ply", True)):
            meshio.Mesh(x, [], {"v" + axis: v[:, a] for a, axis in enumerate("xyz")}).write(folder / name, binary=binary)
        clouds = sorted(p.name for p in folder.iterdir())

        tetrahedra = np.arange(40, dtype="i4").reshape(-1, 4)
        solid, surface = meshio.Mesh(x, [("tetra", tetrahedra)]), meshio.Mesh(x, [("triangle", tetrahedra[:, :3])])
        surface.write(folder / "s.obj")
        solid.write(folder / "tetgen.ele")
        for binary in (False, True):
            surface.write(folder / f"s{binary}.stl", binary=binary)
            surface.write(folder / f"s{binary}.ply", binary=binary)
            for version in ("2.2", "4.1"):
                meshio.gmsh.write(folder / f"{version}{binary}.msh", solid, fmt_version=version, binary=binary)
        meshes = sorted(p.name for p in folder.iterdir() if p.name not in clouds)

        done = run(folder, f"""
for _, name := range strings.Fields("{' '.join(clouds)}") {{
	check(store.Write(name+".out.npz", must(store.ReadParticles(ctx, name))))
}}
for _, name := range strings.Fields("{' '.join(meshes)}") {{
	check(store.Write(name+".out.npz", dataset.OfMesh(must(store.ReadMesh(ctx, name)))))
}}""")
        self.assertEqual(done.returncode, 0, done.stderr)
        for name in clouds + meshes:
            with self.subTest(name):
                got = np.load(folder / f"{name}.out.npz")
                if name in meshes:
                    kind, corners = ("triangles", 3) if name.startswith("s") else ("tetrahedra", 4)
                    assert_array_equal(got["position"][got[kind]], x[tetrahedra[:, :corners]])
                    continue
                assert_array_equal(got["position"], x)
                if name not in ("plain.npy", "fortran.npy"):
                    assert_array_equal(got["velocity"], v)


class Checkpoints(unittest.TestCase):
    SCRIPT = """
const share = 0.9
mine := transfer.Scheme{Name: "mine", ToParticles: func(s *transfer.State) {
	change := s.Gather(s.ParticleTemp(), s.New().Add(-share, s.Old()))
	s.V().Scale(share).Add(1, change).Add(0.01, s.Keep("trail").Scale(0.5).Add(1, change))
}}
c := cases.DamBreak()
c.Obstacles = []cases.Obstacle{{Shape: func(x geom.Vec) float64 { return math.Hypot(x[0]-3, x[1]) - 0.5 }}}
flow := must(fluid.Resume(ctx, "run.checkpoint", fluid.Setup{Case: c, Scheme: mine, Cells: 32}, 0))
fmt.Println(flow.Steps())
check(must(store.NewSeries("run.pvd")).Record(ctx, flow, 3, 0.25))
check(flow.Save("run.checkpoint"))
"""

    def test_a_killed_script_goes_on_as_if_unbroken(self):
        whole, broken = scratch(self), scratch(self)
        self.assertEqual(run(whole, self.SCRIPT).stdout, "0\n")
        (broken / "script.go").write_text(CHECK + self.SCRIPT)
        for frame in (2, 7):
            with subprocess.Popen([program(), "run", "script.go"], cwd=broken, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
                deadline = time.monotonic() + PATIENCE
                while not (broken / f"run/grid_{frame:05}.vti").exists() and process.poll() is None and time.monotonic() < deadline:
                    time.sleep(0.001)
                process.kill()
        self.assertGreater(int(run(broken, self.SCRIPT).stdout), 0)
        contents = lambda folder: {p.relative_to(folder): p.read_bytes() for p in folder.rglob("[!.]*") if p.is_file()}
        self.assertTrue(contents(broken) == contents(whole), "the folders differ")

        for old, new, cause in (("0.9", "0.91", "Scheme (mine) gives other"), ("x[0]-3", "x[0]-3.01", "Case.Obstacles[0].Shape (a function) gives other")):
            self.assertIn(cause, run(broken, self.SCRIPT.replace(old, new)).stderr)

    def test_a_material_from_a_cell_is_handed_back(self):
        script = """
mine := material.Material{Name: "mine", Density: 1, Energy: func(F formula.Matrix, _ []formula.Scalar) formula.Scalar {
	strain := F.T().Mul(F).Sub(formula.Identity(F.Dim()))
	return strain.Dot(strain).Scale(2.5)
}}
body := mpm.Body{Shape: must(must(mesh.Disc(geom.Vec{0.5, 0.5}, 0.2, 4)).Shape()), Material: mine, Spin: geom.Vec{0, 0, 3}}
sim := must(mpm.Resume(ctx, "disc.checkpoint", mpm.Setup{Domain: geom.Square(0, 1), Cells: 16, Bodies: []mpm.Body{body}}, 0))
for range STEPS {
	check(sim.Step(ctx))
}
check(store.Write("disc.vtu", sim))
"""
        whole, broken = scratch(self), scratch(self)
        for folder, steps in ((whole, "9"), (broken, "4"), (broken, "5")):
            self.assertEqual(run(folder, script.replace("STEPS", steps)).stderr, "")
        a, b = (meshio.read(folder / "disc.vtu") for folder in (whole, broken))
        self.assertGreater(np.abs(a.point_data["stress"]).max(), 0.01)
        assert_array_equal(a.point_data["stress"], b.point_data["stress"])
        assert_array_equal(a.points, b.points)
        self.assertIn("Bodies[0].Material (mine) gives other", run(broken, script.replace("STEPS", "1").replace("2.5", "2.6")).stderr)

    def test_the_format_is_as_documented(self):
        source = pathlib.Path(__file__).resolve().parent.parent
        scope = {}
        exec((source / "docs/files.md").read_text(encoding="utf-8").split("```python\n")[-1].split("```")[0], scope)
        records = scope["read_checkpoint"](source / "sim/fluid/testdata/format1-liquid.checkpoint")
        header = json.loads(records["header"].tobytes())
        self.assertEqual((header["solver"], header["steps"]), ("fluid", 4))
        assert_allclose(records["particles/mass/0"].sum(), 0.5)
