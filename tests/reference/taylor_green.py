"""The inviscid Taylor-Green vortex on [-π, π)², with four particles in each of n² cells and dt = 1/n (Ding 2019, section 3.5).

The flow is steady, so all change is error. Positions are in cells; velocities and times are in the domain's units.
"""
import numpy as np

from .transfers import APIC, FACES, FLIP, XPIC, face_weights, nodes, regular, step


class Vortex:
    def __init__(self, scheme, n):
        self.scheme, self.n, self.dx, self.dt = scheme, n, 2 * np.pi / n, 1 / n
        self.x = regular(n)
        weights = face_weights(self.x, n)
        v = self.exact(self.x)
        self.state = [[v[a]] for a in (0, 1)]
        if isinstance(scheme, APIC):  # b_p = D ∇v, with the gradient for one cell
            for a, gradient in enumerate(self.gradient(self.x)):
                self.state[a].extend(weights[a].inertia * self.dx * gradient)
        self.grid = np.array([scheme.to_grid(weights[a], self.state[a]) for a in (0, 1)])
        # FLIP and XPIC take even their first move from the grid (section 3.2.4).
        self.drift = self.interpolate(weights) if isinstance(scheme, (FLIP, XPIC)) else v

    def exact(self, cells):
        x, y = (self.dx * cells - np.pi).T
        return np.array([-np.sin(x) * np.cos(y), np.cos(x) * np.sin(y)])

    def gradient(self, cells):
        x, y = (self.dx * cells - np.pi).T
        cosines, sines = np.cos(x) * np.cos(y), np.sin(x) * np.sin(y)
        return np.array([[-cosines, sines], [-sines, cosines]])

    def interpolate(self, weights):
        return np.array([weights[a].w @ self.grid[a] for a in (0, 1)])

    def step(self):
        self.x = (self.x + self.dt / self.dx * self.drift.T) % self.n
        weights = face_weights(self.x, self.n)
        self.state, self.unprojected, self.grid = step(self.scheme, weights, self.state, self.n)
        self.drift = self.interpolate(weights)

    def energy(self):
        return np.mean(self.grid**2)

    def vortex_energy(self):
        """Returns the part of the energy that is in the vortex's own Fourier modes, (±1, ±1)."""
        modes = np.fft.fft2(self.grid.reshape(2, self.n, self.n), norm="forward")
        return np.sum(abs(modes[:, [1, 1, -1, -1], [1, -1, 1, -1]]) ** 2) / 2

    def enstrophy(self):
        """Returns the mean over cells of Σ_αβ (∂u_α/∂x_β - ∂u_β/∂x_α)², by the four-point stencil of section 3.5.2."""

        def across(u, a):
            centred = (u + np.roll(u, -1, a)) / 2
            return (np.roll(centred, -1, 1 - a) - np.roll(centred, 1, 1 - a)) / (2 * self.dx)

        u, v = self.grid.reshape(2, self.n, self.n)
        return 2 * np.mean((across(u, 0) - across(v, 1)) ** 2)

    def grid_error(self, moved=False):
        """Returns the error on each face. Section 3.5.1 compares at the face moved by dt ṽ along its own axis."""
        errors = []
        for a, axis in enumerate(np.eye(2)):
            places = nodes(self.n) + FACES[a] + moved * self.dt / self.dx * np.outer(self.grid[a], axis)
            errors.append(self.grid[a] - self.exact(places)[a])
        return np.array(errors)

    def errors(self):
        fixed, moved = self.grid_error(), self.grid_error(moved=True)
        particles = np.array([self.state[a][0] for a in (0, 1)]) - self.exact(self.x)
        return {
            "LinfG": abs(fixed).max(),
            "L2G": np.sqrt(np.mean(fixed**2)),
            "LinfG_moved": abs(moved).max(),
            "L2G_moved": np.sqrt(np.mean(moved**2)),
            "LinfP": abs(particles).max(),
            "L2P": np.sqrt(np.mean(particles[0] ** 2 + particles[1] ** 2)),
        }
