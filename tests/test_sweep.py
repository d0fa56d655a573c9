"""Sweeps: from a cell, and from the shell on this machine. Those on a cluster are in on_slurm.py."""
import json
import shutil
import subprocess
import unittest

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from harness import PATIENCE, KernelCase, piclab, program
from sweeps import FLOW, STUDY, Sweeps


class FromACell(KernelCase):
    def test_rows_are_those_of_a_loop_and_failures_are_their_own(self):
        self.ok("""
            runtime.GOMAXPROCS(4)
            func energy(ctx context.Context, scheme transfer.Scheme, cells int) float64 {
                flow := must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Cells: cells}))
                must(flow.RunUntil(ctx, 0.3))
                return flow.Energy()
            }
            own := transfer.Scheme{Name: "own", ToParticles: func(s *transfer.State) { s.GatherModes(s.New()) }}
            schemes, sizes := []transfer.Scheme{transfer.APIC(), own}, []int{0, 8, 16, 24}""")
        run = self.ok("""t := must(sweep.Run(ctx, sweep.Setup{
                Axes: []sweep.Axis{sweep.Schemes("scheme", schemes...), sweep.Ints("cells", sizes...)},
                Measure: func(ctx context.Context, p *sweep.Point) error {
                    p.Record("energy", energy(ctx, p.Scheme("scheme"), p.Int("cells")))
                    return nil
                }}))
            plots.Sweep(t, "cells", "energy", "scheme")""")
        self.assertRegex(run.stream("stderr"), r"^warning: 2 of 8 points failed; the first, at scheme=APIC, cells=0, failed: .*\(In \[1\]:4:\d+\)\n$")
        self.assertIn("image/png", run.of("execute_result")[0]["data"])
        self.assertEqual(self.ok("""same := 0
            for i, row := range t.Rows {
                if i%4 > 0 && row[2].Value == energy(ctx, schemes[i/4], sizes[i%4]) { same++ }
            }
            same""").value, "6")

    def test_an_interrupt_keeps_the_finished_points(self):
        self.ok("""runtime.GOMAXPROCS(2)
            var calls, stuck atomic.Int64
            spin := true
            s := must(sweep.New(sweep.Setup{Axes: []sweep.Axis{sweep.Ints("n", 1, 2, 3, 4)}, Measure: func(ctx context.Context, p *sweep.Point) error {
                calls.Add(1)
                if spin && p.Int("n") <= 2 {
                    if stuck.Add(1) == 2 { fmt.Println("both") }
                    for {}
                }
                p.Record("half", p.Float("n")/2)
                return nil
            }}))""")
        request = self.start("s.Run(ctx)")
        self.manager.interrupt_kernel()
        self.assertEqual(self.finish(request).reply["ename"], "Interrupted")
        self.assertEqual(self.ok("s").value.count("not run"), 2)
        self.assertEqual(self.ok('spin = false\nmust(s.Run(ctx))\nfmt.Sprint(calls.Load(), must(s.Table().Numbers("half")))').value.strip('"'), "6 [0.5 1 1.5 2]")


class OnThisMachine(Sweeps, unittest.TestCase):
    def test_only_what_is_missing_or_changed_runs(self):
        def ran(*args):
            self.sweep("s.go", *args)
            return self.runs()

        self.assertEqual(ran("-g", "n=1,2", "-p", "label=a"), [1, 2])
        self.assertEqual(ran("-p", "label=a", "-g", "n=3,2", "-r", "square"), [3])
        self.assertEqual(self.table("n", "square"), [("3", "9"), ("2", "4")])
        same = ["-p", "n=2", "-p", "label=a"]
        self.assertEqual(ran(*same), [])
        for more in (["--force"], ["--seed", "1"], ["--", "argument"]):
            self.assertEqual(ran(*same, *more), [2], more)
        (record,) = (self.dir / "s.sweep" / folder / "result.json" for (folder,) in self.table("point folder"))
        record.write_text(record.read_text()[:50])
        self.assertEqual(ran(*same, "--", "argument"), [2])

        (self.dir / "s.go").write_text(STUDY + "// %% [markdown]\n// Prose.\n")
        self.assertEqual(ran(*same), [])
        (self.dir / "s.go").write_text(STUDY.replace("n*n", "n*n*n"))
        self.assertIn("has changed since", self.sweep("--gather", "s.sweep").stderr)
        self.assertEqual((ran(*same), self.table("square")), ([2], [("8",)]))

        other = shutil.copy(program(), self.dir / "other")
        with open(other, "ab") as file:
            file.write(b"\0")
        subprocess.run([other, "sweep", "-q", "s.go", *same], cwd=self.dir, env=self.env, check=True, timeout=PATIENCE)
        self.assertEqual(self.runs(), [2])

    def test_points_import_through_go_mod(self):
        files = {
            "go.mod": "module example.org/lab\nrequire example.org/units v1.0.0\nreplace example.org/units => ./third/units",
            "physics/a.go": 'package physics\nimport "example.org/units"\nconst Scale = units.Metre', "third/units/go.mod": "module example.org/units",
            "third/units/a.go": "package units\nconst Metre = 1",
        }
        for name, text in files.items():
            (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
            (self.dir / name).write_text(text)
        (self.dir / "book").mkdir()
        nbformat.write(new_notebook(cells=[
            new_code_cell("n := 1", metadata={"tags": ["parameters"]}), new_code_cell('import "example.org/lab/physics"\nx := n * physics.Scale'),
        ]), self.dir / "book/s.ipynb")
        for metre, to_run in ((1, 2), (100, 2), (100, 0)):
            (self.dir / "third/units/a.go").write_text(f"package units\nconst Metre = {metre}")
            self.assertIn(f" {to_run} to run", self.sweep("book/s.ipynb", "-g", "n=1,2").stderr)
            self.assertEqual([int(x) for (x,) in self.table("x")], [metre, 2 * metre])

    def test_a_notebook_sees_its_inputs_and_no_others(self):
        files = {
            "book/a.txt": "1", "book/b.txt": "2", "data/scale.txt": "10", "far.txt": "1000",
            "book/helpers.go": 'import "./lib"\nfunc read(path string) int { return lib.Sign * must(strconv.Atoi(string(must(os.ReadFile(path))))) }',
            "book/lib/lib.go": 'package lib\nimport "../deep"\nconst Sign = deep.Sign', "book/deep/deep.go": "package deep\nconst Sign = 1",
        }
        for name, text in files.items():
            (self.dir / name).parent.mkdir(exist_ok=True)
            (self.dir / name).write_text(text)
        nbformat.write(new_notebook(cells=[
            new_markdown_cell("# Study"),
            new_code_cell('file := "a.txt"', metadata={"tags": ["parameters"]}),
            new_code_cell("%load helpers.go"),
            new_code_cell('x := read(file)*read("../data/scale.txt") + read(os.Getenv("CONTROL")+"/far.txt")\nos.WriteFile("out", []byte(file), 0o666)'),
        ]), self.dir / "book/s.ipynb")
        command = ["book/s.ipynb", "-g", "file=a.txt,b.txt"]
        self.assertIn("--input", self.sweep(*command, status=1).stderr)
        for name, text, to_run, want in [
            ("book/unread.txt", "", 2, [1010, 1020]), ("book/b.txt", "3", 1, [1010, 1030]), ("data/scale.txt", "20", 2, [1020, 1060]),
            ("far.txt", "0", 2, [20, 60]), ("book/deep/deep.go", "package deep\nconst Sign = -1", 2, [20, 60]), ("book/unread.txt", "new", 0, [20, 60]),
        ]:
            (self.dir / name).write_text(text)
            self.assertIn(f" {to_run} to run", self.sweep(*command, "-i", "data", "-i", self.dir / "far.txt").stderr, name)
            self.assertEqual([int(x) for (x,) in self.table("x")], want)
        for file, folder in self.table("file", "point folder"):
            self.assertEqual((self.dir / "s.sweep" / folder / "work/book/out").read_text(), file)

    def test_a_point_can_be_repeated_from_what_it_records(self):
        (self.dir / "s.go").write_text(FLOW)
        self.sweep("s.go", "-g", "scheme=transfer.FLIP(0.9),transfer.APIC()")
        rows = self.table("scheme", "energy", "noise", "random seed", "piclab version", "point folder")
        self.assertNotEqual(rows[0][2], rows[1][2])
        scheme, energy, noise, seed, version, folder = rows[0]
        saved = json.loads((self.dir / "s.sweep" / folder / "output.ipynb").read_text())
        nbformat.validate(saved)
        self.assertEqual(saved["metadata"]["piclab"], {"version": piclab("version").stdout.split()[1], "parameters": {"scheme": scheme}, "seed": int(seed)})
        self.assertEqual(version, saved["metadata"]["piclab"]["version"])
        (self.dir / "again.go").write_text(FLOW + "fmt.Println(energy, noise)")
        again = piclab("run", "again.go", "-p", f"scheme={scheme}", "--seed", seed, "-o", "again.html", cwd=self.dir)
        self.assertEqual([float(x) for x in again.stdout.split()], [float(energy), float(noise)])
        self.assertIn(f"Made by piclab {version} with random seed {seed}, scheme = ", (self.dir / "again.html").read_text())

    def test_points_die_with_a_killed_sweep_which_then_goes_on(self):
        (self.dir / "hold-2").touch()
        sweep = self.start("s.go", "-g", "n=1,2,3", "-j", "1")
        pid = self.pid(2)
        sweep.kill()
        self.until(lambda: self.gone(pid))
        self.assertIn("1 of 3 points done, 2 not run", self.sweep("--gather", "s.sweep", status=3).stderr)
        (self.dir / "hold-2").unlink()
        self.sweep("s.go", "-g", "n=1,2,3")
        self.assertEqual(self.runs(), [1, 2, 2, 3])

    def test_timeouts_warnings_and_resuming(self):
        (self.dir / "s.go").write_text("""// %% tags=["parameters"]\nn := 1\n// %%
            if _, err := os.Stat("checkpoint"); err != nil { must(os.WriteFile("checkpoint", nil, 0o666)); os.Exit(5) }
            for n == 2 {}
            progress.Warn(ctx, "coarse")
            nan, huge, wait := math.NaN(), 1<<62+1, 1500*time.Millisecond""")
        for _ in range(2):
            self.assertIn("n=1 failed: exit status 5", self.sweep("s.go", "-g", "n=1,2", status=1).stderr)
        self.assertIn("warning: n=1: coarse", self.sweep("s.go", "-g", "n=1", "--resume").stderr)
        self.assertIn("n=2 failed: Timeout", self.sweep("s.go", "-g", "n=1,2", "--resume", "--timeout", "0.3", status=1).stderr)
        self.assertEqual(self.table("nan", "huge", "wait"), [("NaN", str(2**62 + 1), "1.5"), ("", "", "")])

    def test_refusals(self):
        many = ",".join(map(str, range(400)))
        for args, status, said in [
            (["s.go"], 1, "no parameters"),
            (["s.go", "-g", "m=1"], 1, "declares n, label"),
            (["s.go", "-g", "n=1,1"], 2, "twice"),
            (["s.go", "-g", "n=1,"], 2, "empty"),
            (["s.go", "-g", "label=a),b("], 2, "brackets"),
            (["s.go", "-p", "label=\udcff"], 1, "UTF-8"),
            (["s.go", "-g", f"n={many}", "-g", f"label={many}"], 1, "limit"),
            (["s.go", "-g", "n=1", "-i", "absent"], 1, "absent"),
            (["s.go", "-g", "n=1", "-o", "."], 1, "other files"),
            (["s.go", "-g", "n=1", "--no-wait"], 2, "--slurm"),
            (["s.go", "-g", "n=1", "--slurm", "--sbatch=--array=1"], 1, "cannot pass"),
            (["s.go", "-g", "n=1", "--gather"], 1, "no sweep"),
            (["s.go", "-p", "n=1,2"], 1, "use -g"),
            (["s.go", "-g", "n=1", "-r", "cube"], 1, "square"),
        ]:
            with self.subTest(args[:4]):
                self.assertIn(said, self.sweep(*args, status=status).stderr)
