"""Times a slider on a spectrum, in JupyterLab's components in headless Chromium, with the installed piclab kernel.

    /usr/bin/python3 benchmarks/kernel/slider.py

A move is timed from the key press to the first animation frame after the new picture has been decoded. It needs what
"./check.sh system" installs.
"""
import pathlib
import statistics
import sys
import unittest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "tests"))
import test_lab

MOVES = 21
PROJECTED = "must(spectrum.Projected(ctx, spectrum.Setup{Scheme: transfer.FLIP(float64(n.Value()) / 100)}))"
FIGURES = {
    "The tour's: FLIP's projected eigenvalues, 64 × 64": f"plots.Eigenvalues(must({PROJECTED}.Image(ctx, 64)))",
    "plots.Spectrum of a round trip": "plots.Spectrum(must(spectrum.RoundTrip(spectrum.Setup{Scheme: transfer.XPIC(2 + n.Value()%2)})))",
    "plots.Spectrum of FLIP, projected": f"plots.Spectrum({PROJECTED})",
}
MOVE = """
const picture = () => document.querySelector(".widget-output img"), before = picture().src, start = performance.now();
document.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", bubbles: true }));
return new Promise(done => {
  const watcher = new MutationObserver(() => {
    if (!picture() || picture().src == before) return;
    watcher.disconnect();
    picture().decode().then(() => requestAnimationFrame(() => done(performance.now() - start)));
  });
  watcher.observe(document.body, { subtree: true, childList: true });
});
"""


class Slider(test_lab.LabCase):
    def runTest(self):
        for name, figure in FIGURES.items():
            self.run_all(test_lab.notebook(f'n := widget.IntSlider("n", 0, 99, 50)\nwidget.Interact(func() any {{ return {figure} }}, n)'))
            self.wait("the figure", lambda: self.find(".noUi-handle") and self.drawn_images(".widget-output img"))
            times = [self.script(MOVE) for _ in range(MOVES)]
            print(f"{name}: median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms", flush=True)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
