"""A chip's system, read and solved by SciPy, and its fields, read by meshio."""
import unittest

import meshio
import numpy as np
from numpy.testing import assert_allclose
from scipy.io import mmread
from scipy.sparse.linalg import spsolve

from harness import piclab, scratch

SCRIPT = """
in, bend, out := geom.Vec{0, 0}, geom.Vec{3, 1}, geom.Vec{4, 5}
chip := stokes.Chip{Pipes: stokes.Path(1, in, bend, out), Ports: []stokes.Port{stokes.Inlet("in", in, 2), stokes.Outlet("out", out, 0)}}
for name, depth := range map[string]float64{"flat": 0, "deep": 0.8} {
	s := must(stokes.Solve(ctx, stokes.Setup{Chip: chip.Extruded(depth), Cells: 2, Viscosity: 0.3}))
	must(store.WriteSystem(name+".mtx", s.System()))
	must(store.Write(name+".vtu", s))
}
"""


class Chips(unittest.TestCase):
    def test_exports(self):
        folder = scratch(self)
        (folder / "script.go").write_text(SCRIPT)
        done = piclab("run", "script.go", cwd=folder)
        self.assertEqual(done.returncode, 0, done.stderr)
        for name, kind in ("flat", "triangle"), ("deep", "tetra"):
            matrix, b, x = (mmread(str(folder / f"{name}{part}.mtx")) for part in ("", "_b", "_x"))
            theirs = spsolve(matrix.tocsc(), b.ravel())
            assert_allclose(theirs, x.ravel(), rtol=0, atol=1e-10 * abs(theirs).max())

            mesh = meshio.read(folder / f"{name}.vtu")
            self.assertEqual([cells.type for cells in mesh.cells], [kind])
            pressures = theirs[matrix.diagonal() == 0]
            assert_allclose(np.sort(mesh.point_data["pressure"].ravel()), np.sort(pressures), rtol=0, atol=1e-10 * pressures.max())
