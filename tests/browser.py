"""What the tests in headless Chromium share."""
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

from harness import PATIENCE, scratch


class BrowserCase(unittest.TestCase):
    """Gives each test a new browser, and a folder."""

    def setUp(self):
        self.dir = scratch(self)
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

    def serve(self, folder, *flags):
        """Starts a Jupyter server on loopback, and returns its address and its token."""
        token, runtime = secrets.token_hex(16), self.dir / "runtime"
        log = self.dir / "server.log"
        server = subprocess.Popen(
            [sys.executable, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=18888", *flags],
            cwd=folder, env={**os.environ, "JUPYTER_TOKEN": token, "JUPYTER_RUNTIME_DIR": str(runtime)},
            stderr=self.enterContext(log.open("w")),
        )
        self.addCleanup(server.wait, PATIENCE)
        self.addCleanup(server.terminate)
        # The server takes another port if that one is busy, and writes down which.
        info = runtime / f"nbserver-{server.pid}.json"
        self.wait("the server", lambda: server.poll() is not None or info.exists() and info.read_text().endswith("}"))
        self.assertIsNone(server.poll(), log.read_text())
        return json.loads(info.read_text())["url"], token
