"""The tour, in headless Chromium, on a real Jupyter server on loopback."""
import json
import os
import secrets
import shutil
import subprocess
import sys
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from harness import NOTEBOOKS, PATIENCE, piclab, scratch

TOUR = "01-tour.ipynb"


class Browser(unittest.TestCase):
    def setUp(self):
        self.dir = scratch(self)
        self.notebooks = shutil.copytree(NOTEBOOKS, self.dir / "notebooks")
        tour = json.loads((self.notebooks / TOUR).read_text())
        self.figures = sum("image/png" in o.get("data", {}) for c in tour["cells"] for o in c.get("outputs", []))
        self.assertGreater(self.figures, 0)
        # Whatever the page shows must come from this run.
        for cell in tour["cells"]:
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        (self.notebooks / TOUR).write_text(json.dumps(tour))

        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--window-size=1200,1000",
            "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={self.dir / 'profile'}",
        ]:
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium does not start as root without it
        self.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.addCleanup(self.browser.quit)

    def wait(self, what, condition, limit=PATIENCE):
        return WebDriverWait(self.browser, limit, 0.1).until(lambda _: condition(), f"waiting for {what}")

    def find(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def script(self, source, *args):
        return self.browser.execute_script(source, *args)

    def drawn_images(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])].filter(i => i.naturalWidth > 100).length", selector)

    def serve(self):
        """Starts a server, and returns the address of the tour."""
        token, runtime = secrets.token_hex(16), self.dir / "runtime"
        log = self.dir / "server.log"
        server = subprocess.Popen(
            [sys.executable, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=18888"],
            cwd=self.notebooks, env={**os.environ, "JUPYTER_TOKEN": token, "JUPYTER_RUNTIME_DIR": str(runtime)},
            stderr=self.enterContext(log.open("w")),
        )
        self.addCleanup(server.wait, PATIENCE)
        self.addCleanup(server.terminate)
        # The server takes another port if that one is busy, and writes down which.
        info = runtime / f"nbserver-{server.pid}.json"
        self.wait("the server", lambda: server.poll() is not None or info.exists() and info.read_text().endswith("}"))
        self.assertIsNone(server.poll(), log.read_text())
        return f"{json.loads(info.read_text())['url']}notebooks/{TOUR}?token={token}"

    def run_new_cell(self, source):
        """Returns a function that reads the new cell's output."""
        self.script("window.added = Jupyter.notebook.insert_cell_at_bottom('code'); added.set_text(arguments[0]); added.execute()", source)
        return lambda: self.script("return added.output_area.element.text()")

    def test_the_tour_in_jupyter(self):
        self.browser.get(self.serve())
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
