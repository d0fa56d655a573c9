"""Measures what the installed piclab kernel holds over a long life of cells and interrupts.

    /usr/bin/python3 benchmarks/kernel/soak.py [--cells N] [--interrupts N] [--profile FILE]
"""
import argparse
import json
import pathlib
import sys

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "tests"))
from harness import KernelCase
from workload import Workload

STAGES = 10


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=10_000)
    parser.add_argument("--interrupts", type=int, default=200)
    parser.add_argument("--profile", metavar="FILE", type=pathlib.Path, help="write the last heap profile, for go tool pprof")
    options = parser.parse_args()
    case = KernelCase()
    case.setUp()
    try:
        work, rows = Workload(case), []
        if options.profile:
            case.ok("runtime.MemProfileRate = 4096")
        print(f"{'cells':>8}{'interrupts':>12}{'goroutines':>12}{'files':>7}{'code, kB':>10}{'heap, MB':>10}{'resident, MB':>14}")
        for stage in range(STAGES + 1):
            work.run(options.cells * stage // STAGES, options.interrupts * stage // STAGES)
            c = work.census()
            rows.append((work.cells, c))
            print(f"{work.cells:8}{work.interrupts:12}{c.goroutines:12}{c.files:7}{c.code / 1e3:10.0f}{c.heap / 1e6:10.1f}{c.resident / 1e6:14.1f}", flush=True)
        # The first stage reads in the packages and fonts that the rest use.
        (before, first), (after, last) = rows[1], rows[-1]
        for what in ("heap", "resident"):
            print(f"{what}: {(getattr(last, what) - getattr(first, what)) / (after - before) / 1e3:.2f} kB a cell, after the first {before}")
        if options.profile:
            case.ok(f"must(pprof.WriteHeapProfile(must(os.Create({json.dumps(str(options.profile.resolve()))}))))")
    finally:
        case.doCleanups()


if __name__ == "__main__":
    main()
