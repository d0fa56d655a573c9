"""The methods in plain NumPy, written from the papers and sharing no code with piclab.

piclab's Go tests compare with the values in sim/internal/verify/reference/testdata/numbers.json, and
tests/test_reference.py computes those values again with this package. Grids are periodic and 2D, particles have equal
masses, and lengths are in cells unless a module says otherwise.

    transfers.py     B-splines, PIC, APIC, FLIP and XPIC, and the projection on a MAC grid
    spectra.py       the two Fourier analyses of Ding 2019, section 3.3
    taylor_green.py  the vortex of Ding 2019, section 3.5
    burgers.py       backward semi-Lagrangian advection, Marquez Razon 2021, section 6.3
"""
