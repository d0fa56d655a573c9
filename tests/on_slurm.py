"""piclab sweep on a real Slurm cluster: tests/with-slurm python3 tests/run.py on_slurm"""
import os
import signal
import subprocess
import unittest

from harness import PATIENCE
from sweeps import FLOW, STUDY, Sweeps


def slurm(*args):
    return subprocess.run(args, capture_output=True, text=True, check=True, timeout=PATIENCE).stdout


def queue(fields, cluster="local"):
    return sorted(slurm("squeue", "--noheader", "--array", f"--clusters={cluster}", f"--format={fields}").splitlines())


def wait_for_line(sweep, text):
    assert any(text in line for line in sweep.stderr), f"the sweep never printed {text!r}"


class OnSlurm(Sweeps, unittest.TestCase):
    way = ("--slurm",)

    def setUp(self):
        self.assertIn("IN_SLURM_NAMESPACE", os.environ, "these tests cancel jobs, so they run only under tests/with-slurm")
        super().setUp()
        self.addCleanup(self.until, lambda: not queue("%i", "all"))
        self.addCleanup(slurm, "scancel", "--clusters=all", "--partition=main")

    def limit_queued_jobs(self, most):
        def set_limit(value, shown):
            slurm("sacctmgr", "--immediate", "modify", "user", "root", "set", f"MaxSubmitJobs={value}")
            self.until(lambda: (f"MaxSubmitJobs={value}(" in slurm("scontrol", "show", "assoc_mgr", "flags=assoc")) == shown)

        set_limit(most, True)
        self.addCleanup(set_limit, -1, False)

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

    def test_a_result_that_the_file_system_shows_late_is_awaited(self):
        for waiting_command in ("the sweep", "--gather"):
            (self.dir / "hold-1").touch()
            sweep = self.start("s.go", "-g", "n=1", "--force")
            self.pid(1)
            sweep.send_signal(signal.SIGSTOP if waiting_command == "the sweep" else signal.SIGKILL)
            (self.dir / "hold-1").unlink()
            self.until(lambda: not queue("%i"))
            (result,) = self.dir.glob("s.sweep/points/*/result.json")
            hidden = result.rename(self.dir / "hidden")
            if waiting_command == "the sweep":
                sweep.send_signal(signal.SIGCONT)
            else:
                sweep = self.start("--gather", "s.sweep")
            wait_for_line(sweep, "does not show its result yet")
            hidden.rename(result)
            self.assertEqual((sweep.wait(PATIENCE), self.runs(), self.table("square", "run status")), (0, [1], [("1", "done")]))

    def test_jobs_on_another_cluster_are_found_and_cancelled(self):
        plain = dict(self.env)
        ways = [({"SBATCH_CLUSTERS": "other"}, []), ({"SLURM_CLUSTERS": "other"}, []), ({}, ["--sbatch=-Mother", "--sbatch=--quiet"])]
        for n, (variables, flags) in enumerate(ways, 1):
            self.env = plain | variables
            self.sweep("s.go", "-g", f"n={n}", "--no-wait", "--sbatch=--hold", *flags)
        self.env = plain
        self.assertIn("0 done, 3 queued, 1 to run", self.sweep("s.go", "-g", "n=1,2,3,4", "--no-wait", "--sbatch=--hold").stderr)
        self.env = plain | {"SLURM_CLUSTERS": "other"}
        self.assertIn("4 queued", self.sweep("--gather", "s.sweep", status=3).stderr)
        self.assertEqual((len(queue("%i", "other")), len(queue("%i"))), (3, 1))
        slurm("scontrol", "--clusters=other", "release", ",".join(queue("%F", "other")))
        self.sweep("s.go", "-g", "n=1,2,3")
        self.assertEqual(self.runs(), [1, 2, 3])

        self.env = plain | {"SBATCH_CLUSTERS": "other"}
        sweep = self.start("s.go", "-g", "n=5", "--sbatch=--hold")
        wait_for_line(sweep, "submitted job")
        sweep.send_signal(signal.SIGINT)
        self.assertEqual((sweep.wait(PATIENCE), queue("%i", "other")), (130, []))

    def test_the_queue_is_fed_as_it_drains(self):
        self.limit_queued_jobs(3)
        grid = ["s.go", "-g", "n=1,2,3,4,5,6,7,8"]
        (self.dir / "hold-1").touch()
        held = self.sweep(*grid, "--no-wait", "--sbatch=--hold", status=3)
        self.assertRegex(held.stderr, "3 queued, 5 not run.*\nSlurm would take no more")
        sweep = self.start(*grid)
        wait_for_line(sweep, "as the queue drains")
        slurm("scontrol", "release", ",".join(set(queue("%F"))))
        wait_for_line(sweep, "[7/8]")  # One slow point does not hold the rest up.
        (self.dir / "hold-1").unlink()
        self.assertEqual((sweep.wait(PATIENCE), self.runs()), (0, list(range(1, 9))))

    def test_a_queue_full_of_other_jobs_is_waited_for_and_jobs_still_limits_the_points(self):
        self.limit_queued_jobs(2)
        others = slurm("sbatch", "--parsable", "--hold", "--array=0-1", "--wrap=true").strip()
        (self.dir / "hold-3").touch()
        sweep = self.start("s.go", "-g", "n=1,2,3,4", "-j", "1")
        wait_for_line(sweep, "as the queue drains")
        slurm("scancel", others)
        self.pid(3)
        self.assertEqual((queue("%T").count("RUNNING"), self.runs()), (1, [1, 2, 3]))
        (self.dir / "hold-3").unlink()
        self.assertEqual((sweep.wait(PATIENCE), self.runs()), (0, [4]))

    def test_a_limit_that_no_job_can_meet_is_an_error(self):
        self.limit_queued_jobs(0)
        self.assertIn("MaxSubmitJobLimit", self.sweep("s.go", "-g", "n=1,2", status=1).stderr)
        self.assertIn("2 not run", self.sweep("--gather", "s.sweep", status=3).stderr)

    def test_sbatch_may_be_quiet_and_is_never_left_to_wait(self):
        self.env["SBATCH_WAIT"] = "1"
        self.sweep("s.go", "-g", "n=1,2", "--no-wait", "--sbatch=-QH", "-j", "1", "--array-size", "1")
        self.assertEqual(sum("afterany" in dependency for dependency in queue("%E")), 1)
        self.sweep("s.go", "-g", "n=3,4", "--sbatch=--quiet")
        self.assertEqual(self.table("square"), [("9",), ("16",)])

    def test_slurm_kills_a_point_that_passes_its_memory(self):
        (self.dir / "s.go").write_text(STUDY.replace("log :=", "ballast := bytes.Repeat([]byte{1}, 400<<20)\nlog :="))
        (self.dir / "hold-1").touch()
        self.sweep("s.go", "-g", "n=1", "--sbatch=--mem=200", status=1)
        self.assertRegex(self.table("run status")[0][0], "^failed: its Slurm job left no result .*(OUT_OF_MEMORY|memory limit)")

    def test_slurm_kills_a_point_that_passes_its_time(self):
        (self.dir / "hold-1").touch()
        sweep = self.start("s.go", "-g", "n=1,2", "--sbatch=--time=1")
        self.pid(1)
        wait_for_line(sweep, "n=2: done")
        # A limit is at least a minute, so the job's end is brought forward.
        slurm("scontrol", "update", "JobId=" + queue("%i")[0], "EndTime=now+2")
        self.assertEqual(sweep.wait(PATIENCE), 1)
        self.assertRegex(self.table("run status")[0][0], "^failed: its Slurm job left no result .*TIMEOUT.*TIME LIMIT")
        (self.dir / "hold-1").unlink()
        self.assertIn("1 done, 0 queued, 1 to run", self.sweep("s.go", "-g", "n=1,2").stderr)
