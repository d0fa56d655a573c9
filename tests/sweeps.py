"""What the tests of piclab sweep share, and what must hold both on this machine and on Slurm."""
import csv
import os
import signal
import subprocess
import threading
import time

from harness import PATIENCE, piclab, program, scratch

# A point logs that it began, and then waits for as long as the file hold-N is there.
STUDY = """// %% tags=["parameters"]
n, label := 1, "none"
// %%
control := os.Getenv("CONTROL")
log := must(os.OpenFile(control+"/began", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666))
fmt.Fprintln(log, n, os.Getpid())
for {
    if _, err := os.Stat(fmt.Sprint(control, "/hold-", n)); err != nil { break }
    time.Sleep(20 * time.Millisecond)
}
if _, err := os.Stat(fmt.Sprint(control, "/fail-", n)); err == nil { panic("asked to fail") }
square, echo := n*n, "<" + label + ">"
"""
FLOW = """// %% tags=["parameters"]
cells, scheme := 8, transfer.PIC()
// %%
import old "math/rand"
layout := particles.Jittered(2, rand.Int())
flow := must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Cells: cells, Layout: layout}))
must(flow.RunUntil(ctx, 0.5))
energy, noise := flow.Energy(), old.Intn(1 << 30)
"""
AWKWARD = ["007", "a \"b\" 'c', $(touch x) `touch y` $HOME;", "100%a %j\n#SBATCH --hold\n\\ é"]


class Sweeps:
    """A mixin for a TestCase. The flags in "way" choose where the points run."""

    way = ()

    def setUp(self):
        self.dir = scratch(self) / "it's \"my\" $HOME 5%j\nfolder"
        self.dir.mkdir()
        self.env = {**os.environ, "CONTROL": str(self.dir)}
        (self.dir / "s.go").write_text(STUDY)

    def sweep(self, *args, status=0, way=None):
        done = piclab("sweep", *(self.way if way is None else way), *args, cwd=self.dir, env=self.env)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def start(self, *args):
        process = subprocess.Popen([program(), "sweep", *self.way, *args], cwd=self.dir, env=self.env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.stderr.close)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        watchdog = threading.Timer(PATIENCE, process.kill)  # ends a wait for a line that never comes
        watchdog.start()
        self.addCleanup(watchdog.cancel)
        return process

    def table(self, *columns, folder="s.sweep"):
        with open(self.dir / folder / "results.csv", newline="", encoding="utf-8-sig") as file:
            return [tuple(row[c] for c in columns) for row in csv.DictReader(file)]

    def began(self):
        """Returns (n, pid) for each run of a point so far."""
        path = self.dir / "began"
        return [tuple(map(int, line.split())) for line in path.read_text().splitlines()] if path.exists() else []

    def runs(self):
        """Returns the points that have begun since the last call."""
        points = sorted(n for n, _ in self.began())
        (self.dir / "began").unlink(missing_ok=True)
        return points

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return result

    def pid(self, n):
        return self.until(lambda: dict(self.began()).get(n))

    def gone(self, pid):
        try:
            with open(f"/proc/{pid}/stat") as stat:
                return stat.read().rpartition(") ")[2].startswith("Z")
        except (FileNotFoundError, ProcessLookupError):
            return True

    def test_values_stay_text(self):
        self.sweep("s.go", *(arg for label in AWKWARD for arg in ("-p", f"label={label}")))
        self.assertEqual(self.table("label", "echo"), [(label, f"<{label}>") for label in AWKWARD])

    def test_failed_and_killed_points_are_reported_and_run_again(self):
        (self.dir / "fail-1").touch()
        (self.dir / "hold-2").touch()
        sweep = self.start("s.go", "-g", "n=1,2,3")
        os.kill(self.pid(2), signal.SIGKILL)
        self.assertEqual(sweep.wait(PATIENCE), 1)
        self.assertRegex(sweep.stderr.read(), r"n=1 failed: Panic: asked to fail\n  see s.sweep/points/\w+\nn=2 failed: .*left no result.*[Kk]illed")
        self.assertEqual([(n, square, status[:4]) for n, square, status in self.table("n", "square", "run status")], [("1", "", "fail"), ("2", "", "fail"), ("3", "9", "done")])
        self.runs()
        (self.dir / "fail-1").unlink()
        (self.dir / "hold-2").unlink()
        self.sweep("s.go", "-g", "n=1,2,3")
        self.assertEqual((self.runs(), self.table("square")), ([1, 2], [("1",), ("4",), ("9",)]))

    def test_an_interrupt_stops_the_points_and_keeps_those_done(self):
        (self.dir / "hold-1").touch()
        sweep = self.start("s.go", "-g", "n=1,2", "-j", "2")
        self.assertTrue(any("n=2: done" in line for line in sweep.stderr))
        pid = self.pid(1)
        self.assertIn("another sweep is running", self.sweep("s.go", "-g", "n=5", status=1).stderr)
        sweep.send_signal(signal.SIGINT)
        self.assertEqual(sweep.wait(PATIENCE), 130)
        self.assertEqual(self.table("square", "run status"), [("", "not run"), ("4", "done")])
        self.until(lambda: self.gone(pid))
