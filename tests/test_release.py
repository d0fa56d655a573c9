"""A release archive as its user has it: built from a tagged clone that is then deleted, and installed with no Go."""
import ctypes
import errno
import hashlib
import json
import os
import pathlib
import platform
import re
import shutil
import struct
import subprocess
import tarfile
import tempfile
import unittest
import unittest.mock

import nbclient
from jupyter_client.manager import start_new_kernel
from nbformat.v4 import new_code_cell, new_notebook

from harness import PATIENCE, program, scratch

SOURCE = pathlib.Path(__file__).resolve().parent.parent
VERSION = "1.2.3"
NATIVE = "%%native\nfunc weight(x float64) float64 { return geom.Vec{x, 4}.Norm() }"
SPECTRUM = """s := must(spectrum.RoundTrip(spectrum.Setup{
	Scheme: transfer.APIC(), Kernel: spline.Quadratic(), Layout: particles.Regular(2),
}))
fmt.Printf("%.8f", s.At(0.1, 0.1))
plots.Spectrum(s)"""


def call(*args, **options):
    return subprocess.run(list(map(str, args)), stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=PATIENCE, **options)


def succeed(*args, **options):
    done = call(*args, **options)
    assert done.returncode == 0, done
    return done.stdout


def git(folder, *args):
    settings = ["user.name=check", "user.email=check@localhost", "commit.gpgsign=false", "tag.gpgsign=false"]
    return succeed("git", *(word for s in settings for word in ("-c", s)), *args, cwd=folder).strip()


def refusing(name, flag=0):
    """Returns a function that makes a system call fail in its process, if its third argument has the flag."""
    number = {"x86_64": {"mprotect": 10, "connect": 42}, "aarch64": {"mprotect": 226, "connect": 203}}[platform.machine()][name]
    load, equal, has_bits, give = 0x20, 0x15, 0x45, 0x06
    rules = [(load, 0, 0, 0), (equal, 0, 3, number), (load, 0, 0, 32), (has_bits, 0, 1, flag or 0xFFFFFFFF)]
    rules += [(give, 0, 0, 0x50000 | errno.EPERM), (give, 0, 0, 0x7FFF0000)]

    def restrict():
        code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *rule) for rule in rules))
        prctl, word, no_new_privileges, seccomp = ctypes.CDLL(None).prctl, ctypes.c_ulong, 38, 22
        assert prctl(no_new_privileges, word(1), word(0), word(0), word(0)) == 0
        assert prctl(seccomp, word(2), struct.pack("HP", len(rules), ctypes.addressof(code))) == 0

    return restrict


class Version(unittest.TestCase):
    def test_it_follows_git(self):
        top = scratch(self)
        (top / "inner").mkdir()
        (top / "file").write_text("1")

        def describe(folder=top):
            return succeed("sh", SOURCE / "internal/version/describe.sh", cwd=folder).strip()

        self.assertEqual(describe(), "devel")
        for args in ["init"], ["add", "."], ["commit", "--no-verify", "-m", "1"], ["tag", "-a", "-m", "other", "other"]:
            git(top, *args)
        self.assertEqual(describe(), "devel-" + git(top, "rev-parse", "--short", "HEAD"))
        git(top, "tag", "v1.0.0-rc.1")
        self.assertEqual((describe(), describe(top / "inner")), ("1.0.0-rc.1", "devel"))
        (top / "file").write_text("2")
        self.assertEqual(describe(), "1.0.0-rc.1-dirty")
        git(top, "commit", "--no-verify", "-am", "2")
        self.assertRegex(describe(), r"^1\.0\.0-rc\.1-1-g[0-9a-f]+$")


class Release(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        work = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.go = json.loads(succeed("go", "env", "-json"))
        clone, cls.dist = work / "clone", work / "dist"
        shutil.copytree(SOURCE, clone, ignore=shutil.ignore_patterns(".git", "dist"))
        for args in ["init"], ["add", "."], ["commit", "--no-verify", "-m", "Tree under test"], ["tag", "v" + VERSION]:
            git(clone, *args)
        (clone / "notebooks/private.ipynb").write_text("{}")
        cls.target = f"{cls.go['GOOS']}/{cls.go['GOARCH']}"
        succeed(clone / "release.sh", cls.target, "-o", "dist", cwd=work)
        shutil.rmtree(clone)
        cls.name = f"piclab-{VERSION}-{cls.target.replace('/', '-')}"
        cls.archive = cls.dist / (cls.name + ".tar.gz")
        succeed("tar", "-xzf", cls.archive, cwd=work)
        cls.unpacked = work / cls.name

    def setUp(self):
        """Installs for a new user, who has Jupyter and no Go, from a copy of the archive's folder that is then deleted."""
        self.dir = scratch(self).resolve()
        self.home, self.tools = self.dir / "my home", self.dir / "tools"
        self.home.mkdir()
        self.tools.mkdir()
        for tool in "dirname", "uname", "jupyter", "nice":
            (self.tools / tool).symlink_to(shutil.which(tool, path="/usr/bin:" + os.environ["PATH"]))
        self.program = self.home / ".local/bin/piclab"
        self.spec = self.home / ".local/share/jupyter/kernels/piclab/kernel.json"
        self.env = {"HOME": str(self.home), "PATH": f"{self.program.parent}:{self.tools}"}
        folder = shutil.copytree(self.unpacked, self.dir / "download", copy_function=os.link)
        succeed("./install.sh", cwd=folder, env=self.env)
        shutil.rmtree(folder)

    def with_go(self):
        settings = {name: self.go[name] for name in ("GOCACHE", "GOMODCACHE", "GOPROXY")}
        return {**settings, "PATH": f"{self.env['PATH']}:{self.go['GOROOT']}/bin:/usr/bin", "XDG_CONFIG_HOME": str(self.dir)}

    def script(self, name, text):
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("#!/bin/sh\n" + text + "\n")
        path.chmod(0o755)
        return path

    def notebook(self, *cells, **env):
        book = new_notebook(cells=[new_code_cell(c) for c in cells])
        with unittest.mock.patch.dict(os.environ, {**self.env, **env}, clear=True):
            nbclient.NotebookClient(book, kernel_name="piclab", timeout=PATIENCE, resources={"metadata": {"path": str(self.dir)}}).execute()
        return [c.outputs for c in book.cells]

    def left(self):
        return sorted(str(p.relative_to(self.home)) for p in self.home.rglob("*") if not p.is_dir())

    def test_the_archive_is_whole(self):
        checksums = (self.dist / f"piclab-{VERSION}-checksums.txt").read_text()
        self.assertEqual(checksums, f"{hashlib.sha256(self.archive.read_bytes()).hexdigest()}  {self.archive.name}\n")
        with tarfile.open(self.archive) as archive:
            names = {name.removeprefix(self.name + "/") for name in archive.getnames()}
        self.assertLessEqual({"piclab", "install.sh", "README.md", "LICENSE", "docs/install.md", "notebooks/01-tour.ipynb"}, names)
        self.assertNotIn("notebooks/private.ipynb", names)
        notices = (self.unpacked / "NOTICES.txt").read_text(encoding="utf-8")
        linked = re.findall(r"\tdep\t(\S+)\t(\S+)", succeed("go", "version", "-m", self.program))
        self.assertGreater(len(linked), 10)
        for module, version in linked + [("Go", self.go["GOVERSION"])]:
            self.assertTrue(f"\n{module} {version}: " in notices, module)

    def test_jupyter_runs_cells_with_no_go(self):
        (printed, figure), (note,), (value,) = self.notebook(SPECTRUM, NATIVE, "weight(3)")
        self.assertEqual((printed.text, value.data["text/plain"]), ("0.98473637", "5"))
        self.assertIn("image/png", figure.data)
        self.assertRegex(note.text, f"interpreted.*{self.go['GOVERSION']}.*C compiler")

    def test_native_cells_compile_once_go_is_there(self):
        compiled, (value,) = self.notebook(NATIVE, "weight(3)", **self.with_go())
        self.assertEqual(([o for o in compiled if o.output_type == "stream"], value.data["text/plain"]), ([], "5"))
        (plugin,) = self.home.glob(".cache/piclab/native/*/*.so")
        self.assertIn(f"Removed {plugin.parent}\n", succeed(self.program, "uninstall", env=self.env))
        self.assertFalse((self.home / ".cache/piclab").exists())

    def test_the_version_is_everywhere(self):
        self.assertEqual(succeed("piclab", "version", env=self.env), f"piclab {VERSION} {self.go['GOVERSION']} {self.target}\n")
        with unittest.mock.patch.dict(os.environ, self.env, clear=True):
            manager, client = start_new_kernel(PATIENCE, "piclab")
        self.addCleanup(manager.shutdown_kernel, now=True)
        self.addCleanup(client.stop_channels)
        info = client.kernel_info(reply=True, timeout=PATIENCE)["content"]
        self.assertEqual((info["implementation_version"], info["banner"].split()[1]), (VERSION, VERSION))
        (self.dir / "s.go").write_text('// %% tags=["parameters"]\nn := 1\n// %%\ntwice := 2 * n')
        succeed("piclab", "run", "s.go", "-o", "s.ipynb", cwd=self.dir, env=self.env)
        succeed("piclab", "sweep", "s.go", "-g", "n=2", cwd=self.dir, env=self.env)
        for name in "s.ipynb", "s.sweep/results.csv":
            self.assertIn(VERSION, (self.dir / name).read_text())
        # The installation from a clone with no tags is stamped too.
        self.assertRegex(succeed(program(), "version"), r"^piclab (devel-[0-9a-f]|\d)")

    def test_an_archive_for_another_system_installs_nothing(self):
        shutil.copy(self.unpacked / "install.sh", self.script("other/piclab", "exit 126").parent)
        done = call(self.dir / "other/install.sh", env={**self.env, "PREFIX": str(self.dir / "prefix")})
        self.assertEqual((done.returncode, (self.dir / "prefix").exists()), (1, False))
        self.assertIn("static", done.stderr)

    def doctor(self, expected, env=None, **options):
        """Checks that exactly the expected lines are not ok, and that each matches its pattern."""
        done = call(self.program, "doctor", env={**self.env, **self.with_go(), **(env or {})}, **options)
        lines = {line[6:19].strip(): line[:6] + line[19:] for line in done.stdout.splitlines()}
        self.assertEqual(len(lines), 13, done)
        self.assertEqual({name for name, line in lines.items() if not line.startswith("ok")}, set(expected), done.stdout)
        for name, pattern in expected.items():
            self.assertRegex(lines[name], pattern)
        self.assertEqual(done.returncode, int(any(p.startswith("FAIL") for p in expected.values())), done)
        return lines

    def test_doctor_passes_a_sound_installation(self):
        before = self.left()
        self.assertRegex(self.doctor({}, {"GOMAXPROCS": "1"})["threads"], "ok +1 of")
        self.doctor({"%%native": f"warn.*no Go toolchain.*{self.go['GOVERSION']}"}, self.env)
        self.assertEqual(self.left(), before)

    def test_doctor_finds_a_bad_spec(self):
        good = json.loads(self.spec.read_text())

        def running(*words, **more):
            return json.dumps({**good, "argv": [*map(str, words), "kernel", "{connection_file}"], **more})

        for text, expected in [
            (json.dumps(good)[:40], {"kernel spec": "FAIL.*damaged.*piclab install"}),
            (running(self.dir / "gone"), {"kernel spec": "FAIL.*gone, which is missing.*piclab install"}),
            (running(self.spec), {"kernel spec": "FAIL.*cannot be run"}),
            (running(self.tools / "uname"), {"kernel spec": "FAIL.*is not piclab"}),
            (running(program()), {"kernel spec": "FAIL.*another version"}),
            (running(self.unpacked / "piclab"), {"kernel spec": "warn.*another copy"}),
            (running("nice", self.program), {}),
            (running("nice", "--bad", self.program), {"kernel": "FAIL.*--bad"}),
            (running(self.program, env={"PICLAB_SIMD": "sse"}), {"kernel": "FAIL.*PICLAB_SIMD=sse"}),
        ]:
            with self.subTest(text):
                self.spec.write_text(text)
                self.doctor(expected)
        self.spec.unlink()
        self.doctor({"kernel spec": "FAIL.*not registered.*piclab install"})
        succeed(self.program, "install", env=self.env)
        self.doctor({})
        shadow = self.dir / "shared/kernels/PicLab"
        shadow.mkdir(parents=True)
        (shadow / "kernel.json").write_text(running(program()))
        self.doctor({"kernel spec": "FAIL.*PicLab.*shadows"}, {"JUPYTER_PATH": str(self.dir / "shared")})

    def test_doctor_finds_a_bad_machine(self):
        path, nowhere = self.with_go()["PATH"], str(self.spec / "under a file")
        old_go = self.script("old/go", "echo go1.20; echo gcc").parent
        headerless = self.script("cc", "exec gcc -nostdinc \"$@\"")
        self.script("first/piclab", "")
        self.script("first/jupyter", "echo 'Traceback (most recent call last):\nImportError: lost' >&2; exit 1")
        for env, expected in [
            ({"PATH": str(self.dir)}, {"PATH": "warn.*not on the PATH.*my home", "Jupyter": "warn.*pip install", "%%native": "warn.*no Go"}),
            ({"PATH": f"{self.dir}/first:{path}"}, {"PATH": "warn.*another piclab", "Jupyter": "FAIL.*ImportError: lost"}),
            ({"TMPDIR": nowhere, "PICLAB_CACHE": nowhere}, {"temp folder": "FAIL.*TMPDIR", "cache": "warn.*PICLAB_CACHE"}),
            ({"PATH": f"{old_go}:{path}", "GOMAXPROCS": "two"}, {"%%native": f"warn.*go1.20.*{self.go['GOVERSION']}", "threads": "warn.*ignored"}),
            ({"PATH": path.removesuffix(":/usr/bin"), "GOMAXPROCS": "999"}, {"%%native": "warn.*no C compiler", "threads": "warn.*999 on"}),
            ({"CC": str(headerless)}, {"%%native": "warn.*pthread.h.*headers"}),
            ({"PICLAB_SIMD": "sse"}, {"vectors": "FAIL.*sse.*unset it", "kernel": "FAIL.*sse"}),
        ]:
            with self.subTest(env):
                self.doctor(expected, env)
        (old_go / self.go["GOVERSION"]).symlink_to(pathlib.Path(self.go["GOROOT"], "bin/go"))
        vectorised = "portable" not in self.doctor({}, {"PATH": f"{old_go}:{path}"})["vectors"]
        self.doctor({"vectors": "warn.*portable"} if vectorised else {}, {"PICLAB_SIMD": "portable"})
        refused = "warn.*executable memory is refused"
        self.doctor({"formulas": refused, "loops": refused} if vectorised else {}, preexec_fn=refusing("mprotect", 4))
        for value, why in [("off", "interpreted.*PICLAB_LOOPS"), ("portable", "portable executor"), ("fast", "fast is none of")]:
            self.doctor({"loops": "warn.*" + why}, {"PICLAB_LOOPS": value})
        self.doctor({"kernel": "FAIL.*nothing can be reached on 127.0.0.1"}, preexec_fn=refusing("connect"))

    def test_uninstall_removes_its_own_and_nothing_else(self):
        build = "native/" + "0123456789abcdef0123"
        own = [f".cache/piclab/{build}/c.so", ".cache/piclab/history", f"{build}/c.so"]
        others = [".cache/piclab/mine", ".local/bin/other", ".local/share/jupyter/kernels/piclab/logo.svg",
                  ".local/share/jupyter/kernels/python3/kernel.json", "history", "native/plants/oak"]
        for name in own + others:
            (self.home / name).parent.mkdir(parents=True, exist_ok=True)
            (self.home / name).write_text("text")
        env = {**self.env, "PICLAB_CACHE": str(self.home)}
        said = succeed("piclab", "uninstall", env=env)
        self.assertEqual(self.left(), others)
        for path in self.program, self.spec, self.home / build, self.home / own[1]:
            self.assertIn(f"Removed {path}\n", said)
        self.assertIn("nothing to remove", succeed(self.unpacked / "piclab", "uninstall", env=env))
        self.assertEqual((self.left(), (self.unpacked / "piclab").exists()), (others, True))

    def test_uninstall_works_from_the_archive_and_with_a_damaged_spec(self):
        succeed(self.unpacked / "piclab", "uninstall", env=self.env)
        self.assertEqual(self.left(), [])
        succeed(self.unpacked / "install.sh", env=self.env)
        self.spec.write_text("{")
        succeed(self.program, "uninstall", env=self.env)
        self.assertEqual(self.left(), [])

    def test_uninstall_leaves_other_installations(self):
        second = self.dir / "second/bin/piclab"
        self.assertIn("leads to another piclab", succeed(self.program, "install", "--prefix", second.parent.parent, env=self.env))
        self.assertIn("belong to another piclab", succeed(self.program, "uninstall", env=self.env))
        self.assertEqual((self.program.exists(), json.loads(self.spec.read_text())["argv"][0]), (False, str(second)))
        self.spec.write_text(json.dumps({"argv": ["python3", "-m", "kernel", "{connection_file}"], "language": "python"}))
        self.assertIn("some other kernel", succeed(second, "uninstall", env=self.env))
        self.assertEqual((second.exists(), self.spec.exists()), (False, True))
        succeed(self.unpacked / "piclab", "install", env=self.env)
        self.assertIn(f"Kept {self.unpacked}", succeed(self.unpacked / "piclab", "uninstall", env=self.env))
        self.assertEqual((self.left(), (self.unpacked / "piclab").exists()), ([], True))

    def test_installing_again_spares_a_running_kernel_and_the_specs_variables(self):
        self.spec.write_text(json.dumps({**json.loads(self.spec.read_text()), "env": {"GOMAXPROCS": "1"}}))
        with subprocess.Popen([self.program, "repl"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8", env=self.env) as repl:
            succeed(self.unpacked / "install.sh", env=self.env)
            self.assertEqual(repl.communicate("6 * 7\n", PATIENCE)[0], "42\n")
        self.assertEqual(json.loads(self.spec.read_text())["env"], {"GOMAXPROCS": "1"})

    def test_installing_onto_itself_or_a_link_leaves_a_real_program(self):
        succeed(self.program, "install", "--prefix", ".local", cwd=self.home, env=self.env)
        self.assertIn(VERSION, succeed(self.program, "version"))
        self.program.unlink()
        self.program.symlink_to(self.unpacked / "piclab")
        succeed(self.unpacked / "install.sh", env=self.env)
        self.assertEqual((self.program.is_symlink(), self.program.is_file()), (False, True))
