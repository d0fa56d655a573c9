"""piclab sweep on a real Slurm cluster: tests/with-slurm python3 tests/run.py on_slurm"""
import os
import subprocess
import unittest

from harness import PATIENCE
from sweeps import FLOW, STUDY, Sweeps


def slurm(*args):
    return subprocess.run(args, capture_output=True, text=True, check=True, timeout=PATIENCE).stdout


def queue(fields):
    return sorted(slurm("squeue", "--noheader", "--array", f"--format={fields}").splitlines())


class OnSlurm(Sweeps, unittest.TestCase):
    way = ("--slurm",)

    def setUp(self):
        self.assertIn("IN_SLURM_NAMESPACE", os.environ, "these tests cancel jobs, so they run only under tests/with-slurm")
        super().setUp()
        self.addCleanup(self.until, lambda: not queue("%i"))
        self.addCleanup(slurm, "scancel", "--partition=main")

    def test_results_are_those_of_this_machine(self):
        (self.dir / "s.go").write_text(FLOW)
        grid = ["s.go", "-g", "scheme=transfer.XPIC(2),transfer.APIC()", "-g", "cells=8,16,48"]
        self.sweep(*grid, "-o", "here", "-j", "1", way=())
        self.assertEqual(self.sweep(*grid).stderr.count("submitted job"), 2, "six points, in arrays of four")
        self.assertEqual(len(set(self.table("energy"))), 6)
        self.assertEqual((self.dir / "s.sweep/results.csv").read_bytes(), (self.dir / "here/results.csv").read_bytes())

    def test_gathering_later_gives_what_was_submitted(self):
        self.env["SQUEUE_STATES"] = "R"
        held = ["s.go", "--no-wait", "--sbatch=--hold", "--sbatch=--comment=a $b"]
        self.sweep(*held, "-g", "n=1,2")
        self.assertIn("0 done, 2 queued, 1 to run", self.sweep(*held, "-g", "n=1,2,3").stderr)
        self.sweep(*held, "-g", "n=4", "-o", "second")
        self.assertEqual(queue("%k"), ["a $b"] * 4)
        self.assertIn("3 queued", self.sweep("--gather", "s.sweep", status=3).stderr)
        (self.dir / "s.go").write_text(STUDY.replace("n*n", "-1"))
        slurm("scontrol", "release", ",".join(set(queue("%F"))))
        self.until(lambda: not queue("%i"))
        self.assertIn("has changed since", self.sweep("--gather", "s.sweep").stderr)
        self.sweep("--gather", "second")
        self.assertEqual(self.table("square") + self.table("square", folder="second"), [("1",), ("4",), ("9",), ("16",)])

    def test_a_killed_sweep_finds_its_jobs_again(self):
        (self.dir / "hold-1").touch()
        command = ["s.go", "-g", "n=1,2,3", "-j", "1", "--array-size", "2"]
        sweep = self.start(*command)
        self.assertTrue(any("with 1 point" in line for line in sweep.stderr))
        sweep.kill()
        sweep.wait()
        self.pid(1)
        self.until(lambda: queue("%r") == ["Dependency", "JobArrayTaskLimit", "None"])
        sweep = self.start(*command)
        self.assertIn("0 done, 3 queued, 0 to run", sweep.stderr.readline())
        slurm("scancel", slurm("squeue", "--noheader", "--states=R", "--format=%i").strip())
        self.assertEqual(sweep.wait(PATIENCE), 1)
        self.assertEqual(self.runs(), [1, 2, 3])
        self.assertRegex(self.table("run status")[0][0], "^failed: its Slurm job left no result .*CANCELLED")

    def test_a_refused_job_is_explained(self):
        self.assertIn("nvalid partition", self.sweep("s.go", "-g", "n=1", "--sbatch=--partition=none", status=1).stderr)
        self.sweep("s.go", "-g", "n=1", way=())
