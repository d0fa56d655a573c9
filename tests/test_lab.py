"""Widgets, animations and rich displays in JupyterLab 4's own components, and in a saved page."""
import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import lab_page
from browser import BrowserCase
from harness import NOTEBOOKS, piclab

# The middle of frame i has the colour of i on a scale from 0 to 2.
MOVIE = """var movie plots.Animation
for i := range 3 {
    one := grid.Samples{Values: []float64{float64(i)}, Size: [3]int{1, 1, 1}, Step: 1}
    movie.Add(plots.New().Heatmap(one, plots.ColorScale{}).Size(4, 3))
}
movie"""
DRAWING = """type disc struct{ r int }
func (d disc) Display() any {
    return display.Bundle{"image/svg+xml": fmt.Sprintf(`<svg width="%d" height="9"><script>parent.ran = 1</script><circle r="9"/></svg>`, d.r)}
}
var jpg bytes.Buffer
must(jpeg.Encode(&jpg, image.NewGray(image.Rect(0, 0, 130, 9)), nil))
display.MIME("image/jpeg", jpg.Bytes())
display.MIME("application/json", []byte(`{"a": [1, "<b>"]}`))
display.Show([]struct{ Name string; N int }{{"<i>x</i>", 2}})
disc{120}"""


def notebook(*sources):
    return new_notebook(cells=[new_code_cell(source) for source in sources])


class LabCase(BrowserCase):
    @classmethod
    def setUpClass(cls):
        cls.site = lab_page.build()

    def setUp(self):
        super().setUp()
        self.address, self.token = self.serve(self.dir, f"--NotebookApp.extra_static_paths={self.site}")

    def open(self, book):
        self.browser.get(self.address + "static/index.html")
        self.script("return lab.open(...arguments)", self.token, book)

    def run_all(self, book):
        self.open(book)
        self.script("lab.runAll().then(ok => { window.outcome = ok ? 'passed' : 'failed' })")
        self.assertEqual(self.wait("the cells", lambda: self.script("return window.outcome")), "passed", self.text("body"))

    def one(self, selector):
        return self.wait(selector, lambda: self.find(selector))[0]

    def text(self, selector):
        return self.script("return [...document.querySelectorAll(arguments[0])].map(e => e.innerText).join('')", selector).strip()

    def shows(self, text):
        self.wait(f"the output {text!r}", lambda: text in self.text(".widget-output"))


class Lab(LabCase):
    def test_every_control_redraws_and_survives_a_reload(self):
        self.run_all(notebook("""x, n := widget.Slider("a long label, with <b>markup</b>", 0, 1, 0.5), widget.IntSlider("n", 1, 9, 2)
scheme, on := widget.Choice("scheme", "APIC", "PIC"), widget.Checkbox("on", true)
name, again := widget.Text("name", "a"), widget.Button("Again")
widget.Interact(func() any {
    switch name.Value() {
    case "ab!": panic("no")
    case "ab?": fmt.Println("spinning"); for {}
    }
    return fmt.Sprintf("[%v %v %v %v %v %v]", x.Value(), n.Value(), scheme.Value(), on.Value(), name.Value(), again.Value())
}, x, n, scheme, on, name, again)"""))
        self.shows("[0.5 2 APIC true a 0]")
        label = self.one(".widget-slider .widget-label")
        self.assertEqual(label.text, "a long label, with <b>markup</b>")
        self.assertLessEqual(label.get_property("scrollWidth"), label.get_property("clientWidth"))

        real, whole = self.wait("the sliders", lambda: len(self.find(".noUi-handle")) == 2 and self.find(".noUi-handle"))
        drag = ActionChains(self.browser, duration=10).click_and_hold(real)
        for _ in range(20):
            drag.move_by_offset(-2, 0)
        drag.release().perform()
        dragged = self.one(".widget-readout").text
        self.assertRegex(dragged, r"^0\.[0-4]\d?$")
        whole.send_keys(Keys.ARROW_RIGHT)
        Select(self.one(".widget-dropdown select")).select_by_visible_text("PIC")
        self.one(".widget-checkbox input").click()
        self.one(".widget-button").click()
        box = self.one(".widget-text input")
        box.send_keys("b")
        self.shows(f"[{dragged} 3 PIC false ab 1]")

        box.send_keys("!")
        self.shows("panic: no")
        box.send_keys(Keys.BACKSPACE, "?")
        self.shows("spinning")
        self.script("return lab.interrupt()")
        self.shows("interrupted")
        box.send_keys(Keys.BACKSPACE, "c")
        self.shows("false abc 1]")

        self.open(self.script("return lab.save()"))
        self.shows(f"[{dragged} 3 PIC false abc 1]")
        self.one(".widget-button").click()
        self.shows("abc 2]")

    def test_the_tour_has_a_slider_on_a_live_spectrum(self):
        tour = nbformat.read(NOTEBOOKS / "01-tour.ipynb", as_version=4)
        self.run_all(notebook(*(cell.source for cell in tour.cells if cell.cell_type == "code" and "widget." in cell.source)))
        self.wait("the spectrum", lambda: self.drawn_images(".widget-output img") == 1)
        picture = "return document.querySelector('.widget-output img')?.src"
        first = self.script(picture)
        self.one(".noUi-handle").send_keys(Keys.ARROW_LEFT)
        self.wait("another", lambda: self.script(picture) not in (first, None) and self.drawn_images(".widget-output img") == 1)

    def test_animations_and_displays_live_untrusted_and_saved(self):
        book = notebook(MOVIE, DRAWING)
        self.run_all(book)
        self.check_player()
        self.check_drawings(".jp-OutputArea-output")

        saved = self.script("return lab.save()")
        saved["cells"][0]["metadata"]["trusted"] = False
        self.open(saved)
        self.wait("the plain animation", lambda: self.drawn_images(".jp-RenderedHTML img") == 1)
        self.assertEqual(self.find("canvas, [onload]"), [])

        nbformat.write(book, self.dir / "book.ipynb")
        for name in ("out.ipynb", "out.html"):
            self.assertEqual(piclab("run", "book.ipynb", "-o", name, cwd=self.dir).returncode, 0)
        written = nbformat.read(self.dir / "out.ipynb", as_version=4)
        nbformat.validate(written)
        self.assertEqual(written.cells[1].outputs[1].data["application/json"], {"a": [1, "<b>"]})
        self.browser.get((self.dir / "out.html").as_uri())
        self.check_player()
        self.check_drawings(".output")

    def check_player(self):
        def frame():
            middle = "const c = document.querySelector('canvas'); return c.getContext('2d').getImageData(150, 120, 1, 1).data.join()"
            return self.text(".piclab-player span"), self.script(middle)

        self.one(".piclab-player canvas")
        self.wait("play", lambda: frame()[0] == "3 / 3")
        self.one("button[title=Pause]").click()
        paused = frame()
        self.script("return new Promise(done => setTimeout(done, 400))")
        self.assertEqual(frame(), paused)
        self.one(".piclab-player input").send_keys(Keys.HOME)
        seen = [frame()]
        for title in ("Next", "Next", "Previous", "Previous", "Previous"):
            self.one(f"button[title='{title} frame']").click()
            seen.append(frame())
        # The ends of viridis.
        first, second, last = ("1 / 3", "68,1,84,255"), seen[1], ("3 / 3", "253,231,37,255")
        self.assertEqual(seen, [first, second, last, second, first, last])
        self.assertNotIn(second[1], (first[1], last[1]))
        self.one("button[title=Play]").click()
        self.wait("play again", lambda: frame() == second)

    def check_drawings(self, output):
        widths = "return [...document.querySelectorAll(arguments[0] + ' > img')].map(i => i.naturalWidth)"
        self.wait("the pictures", lambda: self.script(widths, output) == [130, 120])
        self.assertIn("<i>x</i>", self.text(output + " td"))
        self.assertIsNone(self.script("return window.ran"))
