"""Runs the end-to-end tests against the installed kernel "piclab". A skipped test counts as a failure.

    python3 tests/run.py [-k PATTERN] [test_module ...]
"""
import os
import sys
import tempfile
import unittest


def main():
    here = os.path.dirname(os.path.abspath(__file__))
    names = sys.argv[1:] or ["discover", "-s", here]
    with tempfile.TemporaryDirectory() as scratch:
        for variable in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "PICLAB_CACHE"):
            os.environ[variable] = os.path.join(scratch, variable.lower())
        result = unittest.main(module=None, argv=["run.py", *names], exit=False, verbosity=2, warnings="ignore").result
    # A test with several failing subtests is one failure.
    bad = [test for test, _ in result.failures + result.errors + result.skipped]
    failed = len({getattr(test, "test_case", test).id() for test in bad})
    print(f"{max(result.testsRun - failed, 0)} passed, {failed} failed")
    return 1 if failed or not result.testsRun else 0


if __name__ == "__main__":
    sys.exit(main())
