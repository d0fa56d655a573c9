"""Times SciPy on the problems of neighbors' BenchmarkFind and fem's BenchmarkHalfBeam. It needs NumPy and SciPy."""
import time

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
import scipy.spatial


def search(dim: int, n: int = 1_000_000) -> float:
    """Returns the seconds to build a tree and list each pair once, which is SciPy's fastest way to find all neighbours."""
    radius = (20 / np.pi / n) ** (1 / 2) if dim == 2 else (30 / (4 * np.pi / 3) / n) ** (1 / 3)
    points = np.random.default_rng(1).random((n, dim))
    began = time.perf_counter()
    scipy.spatial.cKDTree(points, balanced_tree=False).query_pairs(radius, output_type="ndarray")
    return time.perf_counter() - began


def unit_square(poisson: float = 0.3) -> np.ndarray:
    """Returns the stiffness of a bilinear element in plane stress, with E = 1 and x varying fastest among its corners."""
    hooke = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]]) / (1 - poisson**2)
    stiffness, gauss = np.zeros((8, 8)), 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    for x in gauss:
        for y in gauss:
            strain = np.zeros((3, 8))
            strain[0, 0::2] = strain[2, 1::2] = [y - 1, 1 - y, -y, y]
            strain[1, 1::2] = strain[2, 0::2] = [x - 1, -x, 1 - x, x]
            stiffness += strain.T @ hooke @ strain / 4
    return stiffness


def half_beam(nx: int, ny: int, ordering: str) -> tuple[float, float]:
    """Returns the seconds to assemble and solve the half MBB beam, and its compliance."""
    first = (np.arange(nx) + (nx + 1) * np.arange(ny)[:, None]).ravel()
    unknowns = (2 * (first[:, None] + [0, 1, nx + 1, nx + 2])[:, :, None] + [0, 1]).reshape(-1, 8)
    rows, columns = np.repeat(unknowns, 8, axis=1).ravel(), np.tile(unknowns, 8).ravel()
    load = np.zeros(2 * (nx + 1) * (ny + 1))
    load[2 * ny * (nx + 1) + 1] = -1
    free = np.setdiff1d(np.arange(load.size), [*(2 * (nx + 1) * np.arange(ny + 1)), 2 * nx + 1])
    element = unit_square().ravel()
    began = time.perf_counter()
    matrix = scipy.sparse.csc_matrix((np.outer(np.full(nx * ny, 0.125), element).ravel(), (rows, columns)))
    displacement = scipy.sparse.linalg.spsolve(matrix[free][:, free], load[free], permc_spec=ordering)
    return time.perf_counter() - began, load[free] @ displacement


if __name__ == "__main__":
    print("SciPy", scipy.__version__)
    for dimensions in (2, 3):
        print(f"cKDTree, a million points in {dimensions}D: {search(dimensions):.2f} s")
    for name in ("COLAMD", "MMD_AT_PLUS_A"):
        seconds, compliance = min(half_beam(300, 100, name) for _ in range(2))
        print(f"spsolve with {name}, 300 x 100: {seconds:.2f} s, compliance {compliance:.2f}")
