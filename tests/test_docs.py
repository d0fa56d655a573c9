"""The manual's examples run, and what it names and links to exists.

A page's ```go blocks are the cells of one notebook, in an empty folder. A block headed ```go NAME is written to that
file instead, and the page's ```sh blocks that start with "piclab" and name the file are then run. If a line that prints
ends in a comment that starts with a number, the cell must print that number, to the digits given.
"""
import decimal
import json
import os
import pathlib
import re
import subprocess
import unittest

import nbformat

from harness import NOTEBOOKS, piclab, program, scratch

ROOT = NOTEBOOKS.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LIMIT = 600
BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.M | re.S)
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def blocks(page, language):
    return [(name, text) for kind, name, text in BLOCK.findall(page.read_text(encoding="utf-8")) if kind == language]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)", prose(page), re.M)}


def rounds_to(printed, claimed):
    return abs(decimal.Decimal(printed) - decimal.Decimal(claimed)) <= decimal.Decimal(5).scaleb(decimal.Decimal(claimed).as_tuple().exponent - 1)


class Examples(unittest.TestCase):
    busy = True  # see run.py

    def check(self, page):
        folder, cells = scratch(self), []
        for name, text in blocks(page, "go"):
            if name:
                (folder / name).write_text(text, encoding="utf-8")
                self.run_commands(page, folder, name)
            else:
                cells.append(nbformat.v4.new_code_cell(text))
        if not cells:
            return
        path = folder / "page.ipynb"
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        done = piclab("run", path, "-o", path, "--quiet", cwd=folder, input="32\n", timeout=LIMIT)
        self.assertEqual(done.returncode, 0, done.stderr)
        for cell in nbformat.read(path, as_version=4).cells:
            streams = {name: "".join(o.text for o in cell.outputs if o.get("name") == name) for name in ("stdout", "stderr")}
            self.assertEqual(streams["stderr"], "", f"this example warns:\n{cell.source}")
            for claimed in re.findall(rf"fmt\.Print.*// ({NUMBER})", cell.source):
                printed = re.findall(NUMBER, streams["stdout"])
                self.assertTrue(any(rounds_to(number, claimed) for number in printed), f"{claimed} is not in {printed}, from:\n{cell.source}")

    def run_commands(self, page, folder, name):
        commands = [line for _, text in blocks(page, "sh") for line in text.splitlines() if line.startswith("piclab ") and name in line]
        # Slurm has tests of its own, on a cluster that they set up.
        commands = [command for command in commands if "--slurm" not in command] or [f"piclab run {name}"]
        env = {**os.environ, "PATH": f"{pathlib.Path(program()).parent}{os.pathsep}{os.environ['PATH']}"}
        for command in commands:
            done = subprocess.run(command, shell=True, cwd=folder, env=env, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", timeout=LIMIT)
            self.assertEqual(done.returncode, 0, f"{command}\n{done.stderr}")


for found in PAGES:
    if blocks(found, "go"):
        setattr(Examples, f"test_{found.stem}", lambda self, page=found: self.check(page))


class References(unittest.TestCase):
    def test_links_lead_somewhere(self):
        texts = {page: prose(page) for page in PAGES}
        for path in NOTEBOOKS.glob("*.ipynb"):
            texts[path] = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")
        for page, text in texts.items():
            text = re.sub(r"`[^`\n]*`", "", text)
            for link in re.findall(r"\]\(([^)\s]+)\)", text) + re.findall(r"^\[[^]]+\]: (\S+)", text, re.M):
                if "://" not in link:
                    with self.subTest(page=page.name, link=link):
                        file, _, anchor = link.partition("#")
                        target = page.parent / file if file else page
                        self.assertTrue(target.exists())
                        if anchor and target.suffix == ".md":
                            self.assertIn(anchor, anchors(target))

    def test_the_readme_lists_every_page(self):
        readme = prose(PAGES[0])
        self.assertEqual([page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme], [])

    def test_names_exist(self):
        known = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in (ROOT / "stdlib/data/piclab").rglob("*.json")}
        self.assertIn("Setup.Cells", known["fluid"])
        members = {name.rpartition(".")[2] for names in known.values() for name in names}
        source = "\n".join(path.read_text(encoding="utf-8") for folder in ("sim", "plots") for path in (ROOT / folder).rglob("*.go") if "internal" not in path.parts[len(ROOT.parts):])
        for page in PAGES:
            for code in re.findall(r"`([^`\n]+)`", prose(page)):
                for package, name in re.findall(r"(?<![\w.])([a-z]+)\.([A-Z]\w*)", code):
                    if package in known and name not in known[package]:
                        with self.subTest(page=page.name, code=code):
                            # Constants in a group have no entry of their own, and a variable may be named as a package is.
                            self.assertRegex(source, rf"(?m)^\t{name}\b|\) {name}\(", f"there is no {package}.{name}")
                if (call := re.fullmatch(r"([A-Z]\w*)\([^()]*\)", code)) and page.name not in ("cells.md", "architecture.md"):
                    with self.subTest(page=page.name, code=code):
                        self.assertIn(call[1], members)

    def test_the_benchmarks_and_tests_that_they_quote_exist(self):
        for page in PAGES:
            for command in re.findall(r"go test [^`\n]*\./[^`\n]*", page.read_text(encoding="utf-8")):
                folders = [ROOT / word.removesuffix("/...") for word in command.split() if word.startswith("./")]
                source = "".join(path.read_text(encoding="utf-8") for folder in folders for path in folder.rglob("*_test.go"))
                with self.subTest(page=page.name, command=command):
                    self.assertTrue(source)
                    for pattern in re.findall(r"-bench '?([^' ]+)", command):
                        for one in pattern.partition("/")[0].split("|"):
                            self.assertTrue(any(re.search(one, name) for name in re.findall(r"^func (Benchmark\w+)", source, re.M)), one)
