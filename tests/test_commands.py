"""The command line, as a shell sees it."""
import json
import os
import pathlib
import pty
import re
import select
import signal
import subprocess
import time
import unittest

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from harness import NOTEBOOKS, PATIENCE, piclab, program, scratch


class Run(unittest.TestCase):
    def setUp(self):
        self.dir = scratch(self)

    def script(self, source):
        (self.dir / "s.go").write_text(source)
        return self.dir / "s.go"

    def notebook(self, *cells):
        nbformat.write(new_notebook(cells=list(cells)), self.dir / "in.ipynb")
        return self.dir / "in.ipynb"

    def written(self):
        raw = json.loads((self.dir / "out.ipynb").read_text())
        nbformat.validate(raw)
        return nbformat.reads(json.dumps(raw), as_version=4)

    def test_a_script_is_a_filter(self):
        script = self.script('var n int\nfmt.Scan(&n)\nfor i := range n { fmt.Println(i, os.Args[1]) }\nos.Exit(7)')
        done = piclab("run", script, "--", "-x y", input="300000\n")
        self.assertEqual((done.returncode, done.stderr), (7, ""))
        self.assertTrue(done.stdout == "".join(f"{i} -x y\n" for i in range(300000)))

    def test_every_kind_of_output_is_valid(self):
        path = self.notebook(
            new_markdown_cell("# Title"),
            new_code_cell('fmt.Println("text")\ndisplay.LaTeX("x^2")\nimage.NewGray(image.Rect(0, 0, 2, 2))'),
            new_code_cell('panic("boom")'),
            new_code_cell("1"),
        )
        before = path.read_bytes()
        done = piclab("run", path, "-o", self.dir / "out.ipynb")
        self.assertEqual((done.returncode, path.read_bytes()), (1, before))
        self.assertIn("boom", done.stderr)
        kinds = [[o.output_type for o in c.outputs] for c in self.written().cells[1:]]
        self.assertEqual(kinds, [["stream", "display_data", "execute_result"], ["error"], []])

    def test_a_signal_keeps_the_outputs_so_far(self):
        path = self.notebook(new_code_cell('fmt.Println("started")\nfor {}'))
        for number in (signal.SIGINT, signal.SIGTERM):
            with subprocess.Popen([program(), "run", path, "-o", self.dir / "out.ipynb"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
                run.stdout.readline()
                run.send_signal(number)
                self.assertEqual(run.wait(PATIENCE), 130)
            printed, error = self.written().cells[0].outputs
            self.assertEqual((printed.text, error.ename), ("started\n", "Interrupted"))
            (self.dir / "out.ipynb").unlink()

    def test_exit_statuses(self):
        script = self.script("for {}")
        for args, status, said in [
            (["run", script, "--timeout", "0.2"], 124, "timed out"),
            (["run", "--timeout=soon", script], 2, "seconds"),
            (["run", script, "-p", "novalue"], 2, "name=value"),
            (["run", script, "out.html"], 2, "-o"),
            (["run", self.dir / "absent.go"], 1, "absent.go"),
            (["kernel", script], 1, "connection file"),
            (["s.go"], 2, "piclab run s.go"),
            ([], 2, "Usage"),
            (["run", script, "--fast"], 2, "there is no flag --fast"),
            (["bench", "mac", "--dim", 4], 2, "piclab bench -h"),
            (["doctor", "now"], 2, "piclab doctor -h"),
            (["install", "--prefix="], 2, "give a folder"),
            (["install", "--prefix", script], 1, "cannot install into"),
            (["help", "nothing"], 2, "there is no command"),
        ]:
            with self.subTest(args):
                done = piclab(*args)
                self.assertEqual(done.returncode, status)
                self.assertIn(said, done.stderr)

    def test_bench(self):
        done = piclab("bench", "mac", "--dim", 2, "--cells", 16, "--steps", 2, "--json")
        self.assertEqual(json.loads(done.stdout)["particles"], 4 * 16 * 16)

    def test_an_interrupted_bench(self):
        with subprocess.Popen([program(), "bench", "mac", "--steps", "1000000000"], stderr=subprocess.DEVNULL) as run:
            # It has used processor time once it is past its start-up, and is listening for signals.
            while int(pathlib.Path(f"/proc/{run.pid}/stat").read_text().rpartition(")")[2].split()[11]) < 50:
                time.sleep(0.05)
            run.send_signal(signal.SIGINT)
            self.assertEqual(run.wait(PATIENCE), 130)

    def test_every_command_and_flag_is_explained(self):
        record = (NOTEBOOKS.parent / "api/piclab.txt").read_text()
        commands = re.findall(r"^command (\w+)$", record, re.M)
        self.assertEqual(sorted(re.findall(r"^  piclab (\w+)", piclab("help").stdout, re.M)), commands)
        for command in commands:
            with self.subTest(command):
                done = piclab(command, "-h")
                self.assertEqual((done.returncode, done.stdout), (0, piclab("help", command).stdout))
                self.assertIn("Usage:", done.stdout)
                for flag in re.findall(rf"^command {command}, flag (\S+)", record, re.M):
                    self.assertRegex(done.stdout, rf"[ \[]{flag}\b")


class Repl(unittest.TestCase):
    def test_piped(self):
        done = piclab("repl", input="x := 20\nfunc f(n int) int {\n\treturn 2 * n\n}\nnothing\nfmt.Scanln(&x)\n21\nf(x)")
        self.assertEqual((done.returncode, done.stdout.split()[-1]), (1, "42"))
        self.assertIn("undefined: nothing", done.stderr)

    def test_at_a_terminal(self):
        env = {**os.environ, "TERM": "xterm", "XDG_CACHE_HOME": str(scratch(self))}
        path = program()
        pid, terminal = pty.fork()
        if pid == 0:
            os.execve("/bin/sh", ["sh", "-c", 'stty cols 100 rows 30; exec "$0" repl', path], env)
        self.addCleanup(os.close, terminal)
        seen = b""

        def converse(typed, *expected):
            nonlocal seen
            os.write(terminal, typed.encode())
            for text in expected:
                while text.encode() not in seen:
                    self.assertTrue(select.select([terminal], [], [], PATIENCE)[0], seen)
                    seen += os.read(terminal, 4096)
                seen = seen.split(text.encode(), 1)[1]

        converse("", "In [1]: ")
        converse("x := math.Hypo\t(30, 40)\r", "In [2]: ")
        converse('for fmt.Println("spin" + "ning"); ; {\r', "...: ")
        converse("}\r", "spinning")
        converse("\x03", "interrupted", "In [3]: ")
        converse("x + 1\r", "51", "In [4]: ")
        converse("\x1b[A\r", "51", "In [5]: ")
        converse("\x04")
        self.assertEqual(os.waitpid(pid, 0)[1], 0)
