"""Runs the end-to-end tests against the installed kernel "piclab". A skipped test counts as a failure,
and so does a report from any process that was built with the race detector.

    python3 tests/run.py [-k PATTERN] [--omit PATTERN]... [test_module ...]

Most tests spend their time waiting, and run in turn. Beside them, at a lower priority, those of a
class that sets busy = True run one to a core.
"""
import argparse
import concurrent.futures
import multiprocessing
import os
import pathlib
import sys
import tempfile
import time
import unittest
import warnings

SUITES = []  # which the workers inherit


def flatten(suite):
    for test in suite:
        yield from flatten(test) if isinstance(test, unittest.TestSuite) else [test]


def run(number):
    """Returns a suite's name, the seconds that it took, the number of its tests, and their problems by test."""
    suite, result, start = SUITES[number], unittest.TestResult(), time.monotonic()
    warnings.simplefilter("ignore")
    unittest.TestSuite(suite).run(result)
    problems = {}
    for test, text in result.failures + result.errors + [(test, f"skipped: {why}") for test, why in result.skipped]:
        # A test with several failing subtests is one failure.
        problems.setdefault(getattr(test, "test_case", test).id(), []).append(f"FAILED {test}\n{text}")
    name = suite[0].id() if len(suite) == 1 else suite[0].id().rpartition(".")[0]
    return name, time.monotonic() - start, result.testsRun, problems


def busy(test):
    return getattr(test, "busy", False)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("-k", metavar="PATTERN")
    parser.add_argument("--omit", metavar="PATTERN", action="append", default=[])
    parser.add_argument("modules", nargs="*")
    args = parser.parse_args()
    loader = unittest.TestLoader()
    loader.testNamePatterns = args.k and [f"*{args.k}*"]
    groups = {}
    for test in flatten(loader.loadTestsFromNames(args.modules) if args.modules else loader.discover(os.path.dirname(os.path.abspath(__file__)))):
        if not any(pattern in test.id() for pattern in args.omit):
            groups.setdefault(test.id() if busy(test) else type(test), []).append(test)
    SUITES.extend(groups.values())

    ran = failed = 0
    fork = multiprocessing.get_context("fork")
    with tempfile.TemporaryDirectory() as scratch:
        for variable in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "PICLAB_CACHE"):
            os.environ[variable] = os.path.join(scratch, variable.lower())
        os.environ["GORACE"] = f'log_path="{scratch}/race" atexit_sleep_ms=0'
        with (
            concurrent.futures.ProcessPoolExecutor(1, fork) as waiting,
            concurrent.futures.ProcessPoolExecutor(min(os.cpu_count(), 4), fork, os.nice, (10,)) as computing,
        ):
            runs = [(computing if busy(suite[0]) else waiting).submit(run, number) for number, suite in enumerate(SUITES)]
            for done in concurrent.futures.as_completed(runs):
                name, seconds, tests, problems = done.result()
                ran, failed = ran + tests, failed + len(problems)
                print(f"{'FAIL' if problems else 'ok':4} {seconds:5.1f} s  {name}" + (f" ({tests} tests)" if tests > 1 else ""), flush=True)
                for texts in problems.values():
                    print(*texts, sep="\n", flush=True)
        races = [report.read_text() for report in pathlib.Path(scratch).glob("race.*")]
    print(*races, f"{max(ran - failed, 0)} passed, {failed} failed" + (f", {len(races)} processes raced" if races else ""), sep="\n")
    return 1 if failed or races or not ran else 0


if __name__ == "__main__":
    sys.exit(main())
