"""The dissipation of transfers, by Fourier analysis (Ding 2019, section 3.3). Frequencies k are in cycles per cell."""
import itertools

import numpy as np

from .transfers import Weights, face_weights, nodes, regular, stencil, step

# The powers of x and y in the polynomials that a particle carries.
MODES = {
    "PIC": [(0, 0)],
    "APIC": [(0, 0), (1, 0), (0, 1)],
    "Poly4": list(itertools.product(range(2), repeat=2)),
    "Poly9": list(itertools.product(range(3), repeat=2)),
}


def loss(modes, spline, layout, k):
    """Returns 1 - λ, the share of the wave exp(2πi k·x) that is lost from the grid to the particles and back.

    Each particle fits its modes to the wave by least squares with the weights w_ip. With the same layout in every cell,
    the loss is the mean of the fits' squared residuals. k may be an array of frequencies.
    """
    total = 0
    for _, w, r in zip(*stencil(np.asarray(layout, float), spline)):
        basis = np.sqrt(w)[:, None] * np.prod(r[:, None] ** modes, axis=2)
        wave = np.sqrt(w) * np.exp(2j * np.pi * np.asarray(k) @ r.T)
        residual = wave - wave @ basis @ np.linalg.pinv(basis, 1e-10)
        total += (abs(residual) ** 2).sum(axis=-1)
    return total / len(layout)


def order(loss_at, direction):
    """Returns the γ of 1 - λ ∝ |k|^γ, from the frequencies 0.002 and 0.004 along a direction."""
    return np.log2(loss_at(0.004 * np.array(direction)) / loss_at(0.002 * np.array(direction)))


def particle_eigenvalues(scheme, n):
    """Returns the eigenvalues' sizes from the particles to a MAC grid, through the projection, and back (equation 3.16).

    The trip commutes with shifts by a cell, so the FFT of its response to each of one cell's unknowns gives a small block
    for each frequency (i, j) / n. The result's [i, j] has that block's eigenvalues, the largest first.
    """
    weights, per_cell = face_weights(regular(n), n), 4
    columns = []
    for component, part, particle in np.ndindex(2, scheme.size, per_cell):
        impulse = np.zeros((2, scheme.size, n * n * per_cell))
        impulse[component, part, particle] = 1
        response, _, _ = step(scheme, weights, impulse, n)
        by_cell = np.reshape(response, (-1, n, n, per_cell)).transpose(1, 2, 0, 3).reshape(n, n, -1)
        columns.append(np.fft.fft2(by_cell, axes=(0, 1)))
    return -np.sort(-abs(np.linalg.eigvals(np.stack(columns, axis=-1))))


def round_trip_error(scheme, spline, n):
    """Returns the root mean square change of (1.1 sin x, 0.9 cos y) in one trip from the grid (Jiang et al. 2017, section 6.8)."""
    weights = Weights(regular(n), n, spline)
    x, y = 2 * np.pi / n * nodes(n).T
    changes = [scheme.to_grid(weights, scheme.to_particles(weights, None, u, u)) - u for u in (1.1 * np.sin(x), 0.9 * np.cos(y))]
    return np.sqrt(np.mean(changes[0] ** 2 + changes[1] ** 2))
