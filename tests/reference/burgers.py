"""Burgers' equation Du/Dt = 0 on quadratic B-splines (Marquez Razon 2021, section 6.3).

The domain is [0, 1]², with nodes at the centres of n² cells, dt = dx, and an end at t = 1/2. Both components of the velocity
start as x·Ax, so they stay equal, and one number u stands for both.
"""
import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from .transfers import nodes, quadratic, stencil

TURN = np.array([[np.cos(0.1), -np.sin(0.1)], [np.sin(0.1), np.cos(0.1)]])
A = TURN @ np.diag([1, 0.25]) @ TURN.T
GHOSTS = 4  # layers of nodes outside the domain, whose coefficient is the exact value


def exact(x, t):
    """Solves u = y·Ay with y = x - t u (1, 1), which is a quadratic in u."""
    a, b, c = t * t * A.sum(), 1 + 2 * t * x @ A.sum(axis=1), np.sum(x @ A * x, axis=1)
    return 2 * c / (b + np.sqrt(b * b - 4 * a * c))


def error(n, backward, blend):
    """Returns the largest error at a node at the end. blend is the λ of equation 6.17."""
    dt, size = 1 / n, n + 2 * GHOSTS
    cells = nodes(size)
    x = (cells - GHOSTS + 0.5) / n
    inside = np.all((x > 0) & (x < 1), axis=1)

    def spline(coefficients, places):
        i, w, _ = stencil(places, quadratic)
        return np.sum(w * coefficients[i[..., 0] * size + i[..., 1]], axis=1)

    # Σ_j N_j(x_i) ū_j is the spline's value at node i.
    line = scipy.sparse.diags([1 / 8, 3 / 4, 1 / 8], [-1, 0, 1], (size, size))
    values = scipy.sparse.kron(line, line).tocsr()

    def fitter(blend):
        """Returns the function that solves (λ N + (1 - λ) I) ū = w at the nodes inside."""
        rows = (blend * values + (1 - blend) * scipy.sparse.identity(size * size)).tocsr()[inside]
        solve = scipy.sparse.linalg.factorized(rows[:, inside].tocsc())

        def fit(w, t):
            coefficients = exact(x, t)
            coefficients[inside] = solve(w - rows[:, ~inside] @ coefficients[~inside])
            return coefficients

        return fit

    u, fit = fitter(1)(exact(x[inside], 0), 0), fitter(blend)
    for k in range(1, n // 2 + 1):
        # The explicit step looks upwind once. The backward one solves w = u(x - dt w), here by iterating that map.
        w = (values @ u)[inside]
        for _ in range(100 if backward else 1):
            w, before = spline(u, cells[inside] - w[:, None]), w
            if abs(w - before).max() < 1e-13:
                break
        u = fit(w, k * dt)
    return abs(values @ u - exact(x, 0.5))[inside].max()
