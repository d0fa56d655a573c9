"""The reference values of the Go tests are those of the NumPy implementation in tests/reference.

The values for Poisson-disc layouts are left out. They come from one random draw, and the Go tests compare with them only
statistically.
"""
import functools
import json
import pathlib
import unittest

import numpy as np
import scipy.optimize

from reference import burgers, spectra, transfers
from reference.taylor_green import Vortex
from reference.transfers import SCHEMES, TWO_BY_TWO, quadratic

NUMBERS = json.loads((pathlib.Path(__file__).parent.parent / "sim/internal/verify/reference/testdata/numbers.json").read_text())
LAYOUTS = {"2x2": TWO_BY_TWO, "single_0,0": [(0, 0)], "single_0.25,0.25": [(0.25, 0.25)]}
DIRECTIONS = {"diagonal": (1, 1), "axis": (1, 0)}


def frequency(key):
    return np.array(key.split(","), float)


def loss(scheme, k):
    return spectra.loss(spectra.MODES[scheme], quadratic, TWO_BY_TWO, k)


class Case(unittest.TestCase):
    busy = True  # see run.py

    def near(self, got, want, tolerance, *what):
        np.testing.assert_allclose(got, want, rtol=0, atol=tolerance, err_msg=str(what))

    def converges(self, sizes, errors, want, key, *what):
        self.near(errors, want[key], 1e-11, *what)
        self.near(-np.polyfit(np.log(sizes), np.log(errors), 1)[0], want["order"], 1e-6, *what)
        self.near(np.log2(errors[-2] / errors[-1]), want["order_last_pair"], 1e-6, *what)


class Spectra(Case):
    def test_from_the_grid_and_back(self):
        for scheme, splines in NUMBERS["fourier"]["gpg"].items():
            for spline, layouts in splines.items():
                for layout, want in layouts.items():
                    lost = functools.partial(spectra.loss, spectra.MODES[scheme], getattr(transfers, spline), LAYOUTS[layout])
                    for key, eigenvalue in want["lambda"].items():
                        self.near(1 - lost(frequency(key)), eigenvalue, 1e-13, scheme, spline, layout, key)
                    for name, direction in DIRECTIONS.items():
                        if want[f"gamma_{name}"] is None:
                            self.near(lost(0.3 * np.array(direction)), 0, 1e-13, scheme, spline, layout, name)
                        else:
                            self.near(spectra.order(lost, direction), want[f"gamma_{name}"], 1e-8, scheme, spline, layout, name)

    def test_from_the_particles_and_back(self):
        n = 40
        for scheme, want in NUMBERS["fourier"]["pgp_2x2_quadratic"].items():
            eigenvalues = spectra.particle_eigenvalues(SCHEMES[scheme], n)
            for name, place in {"largest": 0, "second": 1, "smallest": -1}.items():
                for key, eigenvalue in want.get(name, {}).items():
                    i, j = np.rint(n * frequency(key)).astype(int)
                    self.near(eigenvalues[i, j, place], eigenvalue, 1e-12, scheme, name, key)
            for name, place in {"max_second_N40": 1, "max_third": 2}.items():
                if name in want:  # but for k = 0, where both components are kept
                    self.near(eigenvalues[..., place].ravel()[1:].max(), want[name], 1e-12, scheme, name)

    def test_the_closed_forms_of_xpic(self):
        """With L the loss of PIC, XPIC(r) loses L^r, and its halo is L - L^r."""
        for r in range(2, 6):
            want = NUMBERS["fourier"]["pgp_2x2_quadratic"][f"XPIC{r}"]
            for name, direction in DIRECTIONS.items():
                self.near(spectra.order(lambda k: loss("PIC", k) ** r, direction), want[f"gamma_{name}"], 1e-8, r, name)
            lost = loss("PIC", [want["halo_sup_at_diagonal_x"]] * 2)
            self.near([lost - lost**r, (1 - 1 / r) * r ** (-1 / (r - 1))], want["halo_sup"], 1e-12, r)

    def test_apic_beside_xpic(self):
        want = NUMBERS["fourier"]["apic_vs_xpic"]

        def equivalent(k):
            """Returns the r at which XPIC(r) loses as much as APIC."""
            return np.log(loss("APIC", k)) / np.log(loss("PIC", k))

        for key, r in want["equivalent_r"].items():
            self.near(equivalent(frequency(key)), r, 1e-10, key)
        for name, direction in DIRECTIONS.items():
            for r in (3, 4, 5):
                crossing = scipy.optimize.brentq(lambda k: equivalent(k * np.array(direction)) - r, 0.01, 0.5)
                self.near([crossing], want[f"crossings_{name}_XPIC{r}"], 1e-9, name, r)
        r = equivalent((transfers.nodes(500) + 0.5) / 1000)
        for name, share in {
            "between_2_and_3": (2 < r) & (r < 3),
            "apic_more_dissipative_than_2": r < 2,
            "apic_less_dissipative_than_3": r > 3,
            "apic_less_dissipative_than_5": r > 5,
        }.items():
            self.near(share.mean(), want[f"area_fraction_{name}"], 1e-5, name)

    def test_the_round_trip_of_a_field(self):
        want = NUMBERS["round_trip"]["regular"]
        for scheme in ("PIC", "APIC"):
            for spline in ("quadratic", "cubic"):
                errors = [spectra.round_trip_error(SCHEMES[scheme], getattr(transfers, spline), n) for n in want["N"]]
                self.converges(want["N"], errors, want[f"{scheme}_{spline}"], "rms", scheme, spline)


class TaylorGreen(Case):
    def check_energies(self, runs, n):
        for scheme, want in runs.items():
            vortex = Vortex(SCHEMES[scheme], n)
            energy, enstrophy, own = vortex.energy(), vortex.enstrophy(), vortex.vortex_energy()
            self.near([energy, enstrophy], [want["E0"], want["Evort0"]], 1e-12, scheme)
            moments = {round(n * float(key[2:])): values for key, values in want.items() if key.startswith("t=")}
            for steps in range(1, max(moments) + 1):
                vortex.step()
                if steps == 1:
                    self.near([np.mean(vortex.unprojected**2), vortex.energy()], [want["E_step1_p2g"], want["E_step1_end"]], 1e-12, scheme)
                if steps in moments:
                    got = vortex.errors() | {
                        "E": vortex.energy(),
                        "E_ratio": vortex.energy() / energy,
                        "Evort_ratio": vortex.enstrophy() / enstrophy,
                        "Etaylor_ratio": vortex.vortex_energy() / own,
                    }
                    for name, value in moments[steps].items():
                        self.near(got[name], value, 1e-10, scheme, steps, name)

    def test_the_first_steps(self):
        self.check_energies(NUMBERS["tg_energy"]["small_N16_regular"], 16)

    def test_long_runs(self):
        self.check_energies(NUMBERS["tg_energy"]["regular"], 64)

    def test_convergence(self):
        want = NUMBERS["tg_convergence"]["regular"]
        for scheme in ("PIC", "APIC", "FLIP"):
            errors = []
            for n in want["N"]:
                vortex = Vortex(SCHEMES[scheme], n)
                for _ in range(n):
                    vortex.step()
                errors.append(vortex.errors())
            for norm, study in want[scheme].items():
                self.converges(want["N"], [e[norm] for e in errors], study, "error", scheme, norm)


class Burgers(Case):
    def test_convergence(self):
        for name, backward, blend in [
            ("BSL_lambda=1", True, lambda dx: 1),
            ("BSL_lambda=1-2.95dx", True, lambda dx: 1 - 2.95 * dx),
            ("BSL_lambda=2.95dx_as_printed", True, lambda dx: 2.95 * dx),
            ("BSL_lambda=0", True, lambda dx: 0),
            ("SL_lambda=1", False, lambda dx: 1),
            ("SL_lambda=0", False, lambda dx: 0),
        ]:
            want = NUMBERS["bslqb"][name]
            self.converges(want["N"], [burgers.error(n, backward, blend(1 / n)) for n in want["N"]], want, "Linf", name)
