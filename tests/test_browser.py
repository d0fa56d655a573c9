"""The tour, in headless Chromium, on a real Jupyter server on loopback."""
import json
import shutil

from selenium.webdriver.common.by import By

from browser import BrowserCase
from harness import NOTEBOOKS, piclab

TOUR = "01-tour.ipynb"


class Browser(BrowserCase):
    def setUp(self):
        super().setUp()
        self.notebooks = shutil.copytree(NOTEBOOKS, self.dir / "notebooks")
        tour = json.loads((self.notebooks / TOUR).read_text())
        self.figures = sum("image/png" in o.get("data", {}) for c in tour["cells"] for o in c.get("outputs", []))
        self.assertGreater(self.figures, 0)
        # Whatever the page shows must come from this run.
        for cell in tour["cells"]:
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        (self.notebooks / TOUR).write_text(json.dumps(tour))

    def run_new_cell(self, source):
        """Returns a function that reads the new cell's output."""
        self.script("window.added = Jupyter.notebook.insert_cell_at_bottom('code'); added.set_text(arguments[0]); added.execute()", source)
        return lambda: self.script("return added.output_area.element.text()")

    def test_the_tour_in_jupyter(self):
        address, token = self.serve(self.notebooks)
        self.browser.get(f"{address}notebooks/{TOUR}?token={token}")
        self.wait("the kernel", lambda: self.script("return window.Jupyter?.notebook?.kernel?.info_reply?.implementation") == "piclab")
        self.wait("an idle kernel", lambda: self.find("#kernel_indicator_icon.kernel_idle_icon"))
        self.browser.find_element(By.LINK_TEXT, "Cell").click()
        self.find("#run_all_cells a")[0].click()
        self.wait("the cells", lambda: self.script(
            "return Jupyter.notebook.get_cells().every(c => c.cell_type != 'code' || !c.get_text().trim() || c.input_prompt_number > 0)"
            " || document.querySelector('.output_error') != null"), 600)
        self.assertEqual([e.text for e in self.find(".output_error")], [])
        self.wait("the plots", lambda: self.drawn_images(".output_png img") == self.figures)

        output = self.run_new_cell('kept := 41\nfunc spin() { for {} }\nfmt.Println("spinning")\nspin()')
        self.wait("the loop", lambda: "spinning" in output())
        # Python's mode, the default, would not mark func.
        self.assertIn("func", self.script("return added.element.find('.cm-keyword').map((_, e) => e.textContent).get()"))
        self.assertTrue(self.find(".code_cell:not(:last-child) .cm-keyword"))
        self.find("button[data-jupyter-action='jupyter-notebook:interrupt-kernel']")[0].click()
        self.wait("the interrupt", lambda: "interrupted" in output())
        output = self.run_new_cell("kept + 1")
        self.wait("the state", lambda: "42" in output())

    def test_the_tour_as_a_page(self):
        page = self.dir / "tour.html"
        done = piclab("run", self.notebooks / TOUR, "-o", page, timeout=600)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.browser.get(page.as_uri())
        self.assertEqual(self.drawn_images(".output img"), self.figures)
        self.assertTrue(self.find("h1") and self.find(".source .keyword"))
        self.assertEqual([e.text for e in self.find("code.tex")], [], "formulas that could not be drawn")
        self.assertEqual(self.find("script, link, [src^='http']"), [])
