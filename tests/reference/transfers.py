"""Transfers between particles and a periodic grid, as sparse matrices (Ding 2019, figures 3.1 and 3.2)."""
import dataclasses
import math

import numpy as np
import scipy.sparse


def linear(r):
    return np.maximum(1 - abs(r), 0)


def quadratic(r):
    return np.where(abs(r) < 0.5, 0.75 - r**2, np.maximum(1.5 - abs(r), 0) ** 2 / 2)


def cubic(r):
    return np.where(abs(r) < 1, abs(r) ** 3 / 2 - r**2 + 2 / 3, np.maximum(2 - abs(r), 0) ** 3 / 6)


WIDTH = {linear: 2, quadratic: 3, cubic: 4}
INERTIA = {quadratic: 1 / 4, cubic: 1 / 3}  # APIC's D, which for these splines is the same at every place

TWO_BY_TWO = np.array([(0.25, 0.25), (0.25, 0.75), (0.75, 0.25), (0.75, 0.75)])


def nodes(n):
    """Returns the (i, j) of an n by n grid, with j changing fastest."""
    return np.indices((n, n)).reshape(2, -1).T


def regular(n):
    """Returns four particles for each cell, cell by cell."""
    return (nodes(n)[:, None] + TWO_BY_TWO).reshape(-1, 2)


def stencil(x, spline):
    """Returns the nodes i near each particle p, their weights w_ip, and their offsets x_i - x_p."""
    first = np.floor(x - WIDTH[spline] / 2 + 1).astype(int)
    i = first[:, None] + nodes(WIDTH[spline])
    r = i - x[:, None]
    return i, spline(r[..., 0]) * spline(r[..., 1]), r


class Weights:
    """The matrices that join particles at x to the nodes of an n by n grid: w has w_ip, and wr[a] has w_ip (x_i - x_p)_a."""

    def __init__(self, x, n, spline=quadratic):
        i, w, r = stencil(x, spline)
        columns = (i[..., 0] % n * n + i[..., 1] % n).ravel()
        rows = np.arange(0, w.size + 1, w.shape[1])

        def matrix(entries):
            return scipy.sparse.csr_matrix((entries.ravel(), columns, rows), shape=(len(x), n * n))

        self.w, self.wr, self.inertia = matrix(w), [matrix(w * r[..., a]) for a in (0, 1)], INERTIA[spline]
        self.mass = self.w.T @ np.ones(len(x))

    def velocity(self, momentum):
        return np.divide(momentum, self.mass, out=np.zeros_like(momentum), where=self.mass > 0)


# A scheme moves one component of the velocity. Its state on the particles is a list: v_p, and for APIC then b_p.
# to_particles has the grid's velocity from before and after the projection.


class PIC:
    size = 1

    def to_grid(self, weights, state):
        """m_i v_i = Σ_p w_ip v_p"""
        return weights.velocity(weights.w.T @ state[0])

    def to_particles(self, weights, state, old, new):
        """v_p = Σ_i w_ip ṽ_i"""
        return [weights.w @ new]


class APIC:
    size = 3

    def to_grid(self, weights, state):
        """m_i v_i = Σ_p w_ip (v_p + b_p · (x_i - x_p) / D)"""
        v, *b = state
        return weights.velocity(weights.w.T @ v + sum(weights.wr[a].T @ b[a] for a in (0, 1)) / weights.inertia)

    def to_particles(self, weights, state, old, new):
        """v_p = Σ_i w_ip ṽ_i, and b_p = Σ_i w_ip ṽ_i (x_i - x_p)"""
        return [weights.w @ new, weights.wr[0] @ new, weights.wr[1] @ new]


class FLIP(PIC):
    def to_particles(self, weights, state, old, new):
        """v_p += Σ_i w_ip (ṽ_i - v_i)"""
        return [state[0] + weights.w @ (new - old)]


@dataclasses.dataclass
class XPIC(PIC):
    order: int

    def to_particles(self, weights, state, old, new):
        """v_p = Σ_i w_ip (v*_i + ṽ_i - v_i), with v* = Σ_k (-1)^(k-1) C(r, k) A^(k-1) v, where A is PIC's round trip."""
        power, filtered = old, self.order * old
        for k in range(2, self.order + 1):
            power = self.to_grid(weights, [weights.w @ power])
            filtered = filtered + (-1) ** (k - 1) * math.comb(self.order, k) * power
        return [weights.w @ (filtered + new - old)]


SCHEMES = {"PIC": PIC(), "APIC": APIC(), "FLIP": FLIP(), **{f"XPIC{r}": XPIC(r) for r in range(1, 6)}}

# On a MAC grid, u[i, j] lies at (i, j + 1/2) and v[i, j] at (i + 1/2, j).
FACES = np.array([(0, 0.5), (0.5, 0)])


def face_weights(x, n):
    return [Weights(x - face, n) for face in FACES]


def project(velocity, n):
    """Returns u - G p, where the 5-point Laplacian of p is the divergence of u. The FFT solves that exactly."""
    k = 2 * np.pi * np.fft.fftfreq(n)
    divergence = np.exp(1j * np.array(np.meshgrid(k, k, indexing="ij"))) - 1  # the symbol of u[i + 1] - u[i]
    laplacian = (abs(divergence) ** 2).sum(axis=0)
    laplacian[0, 0] = 1
    u = np.fft.fft2(np.reshape(velocity, (2, n, n)))
    u -= divergence.conj() * (divergence * u).sum(axis=0) / laplacian
    return np.fft.ifft2(u).real.reshape(2, -1)


def step(scheme, weights, state, n):
    """Takes both components to the grid, projects them, and returns the particles' new state and the grid's two velocities."""
    old = [scheme.to_grid(weights[a], state[a]) for a in (0, 1)]
    new = project(old, n)
    return [scheme.to_particles(weights[a], state[a], old[a], new[a]) for a in (0, 1)], np.array(old), new
