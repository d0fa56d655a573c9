"""Every notebook runs, through Jupyter's nbclient, and the tour through piclab run too."""
import os
import shutil
import unittest

import nbclient
import nbformat

from harness import NOTEBOOKS, PATIENCE, piclab, scratch

LIMIT = 600
BOTH_WAYS = "01-*.ipynb"


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def figures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


class Notebooks(unittest.TestCase):
    busy = True  # see run.py

    def test_there_are_notebooks(self):
        self.assertEqual(len(list(NOTEBOOKS.glob(BOTH_WAYS))), 1)

    def check(self, name, execute):
        # A notebook may write files beside itself.
        path = shutil.copytree(NOTEBOOKS, scratch(self) / "notebooks") / name
        saved = nbformat.read(path, as_version=4)
        nbformat.validate(saved)
        self.assertTrue(outputs(saved), "the notebook must be committed with its outputs")
        fresh = execute(self, path)
        nbformat.validate(fresh)
        self.assertEqual(figures(fresh), figures(saved))

    def piclab_run(self, path):
        out = path.with_name("out.ipynb")
        done = piclab("run", path, "-o", out, "--quiet", timeout=LIMIT)
        self.assertEqual(done.returncode, 0, done.stderr)
        return nbformat.read(out, as_version=4)

    def nbclient(self, path):
        notebook = nbformat.read(path, as_version=4)
        client = nbclient.NotebookClient(notebook, timeout=LIMIT, startup_timeout=PATIENCE, resources={"metadata": {"path": str(path.parent)}})
        # Each core has a notebook of its own, so a second thread would only spin.
        return client.execute(env={**os.environ, "GOMAXPROCS": "1"})


for found in sorted(NOTEBOOKS.glob("*.ipynb")):
    for way in (Notebooks.piclab_run, Notebooks.nbclient) if found.match(BOTH_WAYS) else (Notebooks.nbclient,):
        setattr(Notebooks, f"test_{found.stem}_by_{way.__name__}", lambda self, name=found.name, way=way: self.check(name, way))
