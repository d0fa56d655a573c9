"""Widgets, as a client sees them on the wire. test_lab.py has them in a real front end."""
import json

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from harness import PATIENCE, KernelCase, piclab

VIEW = "application/vnd.jupyter.widget-view+json"
DOUBLE = 'x := widget.Slider("x", 0, 1, 0.25)\ncalls := 0\nwidget.Interact(func() any { calls++; return 2 * x.Value() }, x)'


def text_of(outputs):
    return "".join(o.get("text") or o.get("data", {}).get("text/plain") or o.get("ename") or "" for o in outputs)


class Widgets(KernelCase):
    def show(self, code, **metadata):
        """Runs a cell, and returns its messages, with the ids of its widgets by their labels or kinds."""
        request = self.client.session.msg("execute_request", {"code": code}, metadata=metadata)
        self.client.shell_channel.send(request)
        run = self.finish(request["header"]["msg_id"])
        self.assertEqual(run.reply["status"], "ok", run.traceback)
        states = {c["comm_id"]: c["data"]["state"] for c in run.of("comm_open")}
        return run, {s.get("description", s["_model_name"]): id for id, s in states.items()}

    def send(self, comm, kind="comm_msg", **data):
        message = self.client.session.msg(kind, {"comm_id": comm, "target_name": comm, "data": data})
        self.client.shell_channel.send(message)
        return message["header"]["msg_id"]

    def move(self, comm, **state):
        return self.send(comm, method="update", state=state, buffer_paths=[])

    def answers(self, *requests):
        return [m["content"]["data"] for r in requests for m in self.until_idle(r) if m["msg_type"] == "comm_msg"]

    def drawn(self, *requests):
        """Returns the text of each frame that the requests lead to."""
        return [text_of(d["state"]["outputs"]) for d in self.answers(*requests) if "outputs" in d["state"]]

    def test_the_models_and_the_first_value(self):
        run, ids = self.show(DOUBLE)
        self.assertEqual({m["metadata"]["version"] for m in run.messages if m["msg_type"] == "comm_open"}, {"2.1.0"})
        states = {c["comm_id"]: c["data"]["state"] for c in run.of("comm_open")}
        (display,) = run.of("display_data")
        self.assertEqual(display["data"]["text/plain"], "x: 0.25\n0.5")
        box = states[display["data"][VIEW]["model_id"]]
        self.assertEqual(box["children"], ["IPY_MODEL_" + ids["x"], "IPY_MODEL_" + ids["OutputModel"]])
        self.assertEqual([states[ids["x"]][key] for key in ("min", "max", "step", "value")], [0, 1, 0.01, 0.25])
        self.assertEqual(text_of(states[ids["OutputModel"]]["outputs"]), "0.5")

        # A front end that is reloaded asks for the state in one of two ways.
        self.assertEqual(self.drawn(self.move(ids["x"], value=0.1 + 0.2)), ["0.6"])
        self.assertEqual(self.reply(self.client.comm_info("jupyter.widget"))["comms"].keys(), states.keys())
        self.assertEqual(self.answers(self.send(ids["x"], method="request_state"))[0]["state"]["value"], 0.3)
        self.assertEqual(self.until_idle(self.send("jupyter.widget.control", "comm_open")), [])
        (answer,) = self.answers(self.send("jupyter.widget.control", method="request_states"))
        self.assertEqual(text_of(answer["states"][ids["OutputModel"]]["state"]["outputs"]), "0.6")

    def test_a_value_that_does_not_fit_is_corrected(self):
        _, ids = self.show(DOUBLE + '\nwidget.Choice("c", "a", "b")')
        for name, key, sent, kept in [("x", "value", 7, 1), ("x", "value", "0", 1), ("x", "value", None, 1), ("c", "index", 2, 0), ("c", "index", -1, 0)]:
            self.assertIn({"method": "update", "state": {key: kept}, "buffer_paths": []}, self.answers(self.move(ids[name], **{key: sent})))
        self.assertEqual(self.answers(self.send(ids["x"], method="update", state=3), self.move("unknown", value=0)), [])
        self.assertEqual(self.ok("calls").value, "2")

    def test_only_the_latest_value_is_drawn_but_every_click(self):
        _, ids = self.show(DOUBLE + '\nb := widget.Button("b")\nwidget.Interact(func() any { return fmt.Sprint(b.Value(), b.Pressed()) }, b)')
        hold = self.client.execute("fmt.Scanln()")
        self.client.get_stdin_msg(timeout=PATIENCE)
        moves = [self.move(ids["x"], value=i / 100) for i in range(51)]
        clicks = [self.send(ids["b"], method="custom", content={"event": "click"}) for _ in range(2)]
        self.ok_after(hold)
        self.assertEqual(self.drawn(*moves, *clicks), ["1", "1 true", "2 true"])
        self.assertEqual(self.ok("fmt.Sprint(calls, b.Pressed())").value, "2 false")

    def ok_after(self, hold):
        """Lets a cell that waits for input go on, once the kernel has had time to receive what was sent."""
        self.assertEqual(self.unanswered_questions(), 0)
        self.client.input("")
        self.finish(hold)

    def test_errors_and_interrupts_leave_it_working(self):
        _, ids = self.show("""n := widget.IntSlider("n", 0, 9, 0)
widget.Interact(func() any {
    fmt.Print("n ")
    switch n.Value() {
    case 1: panic("bad")
    case 2: return errors.New("worse")
    case 3, 4: for {}
    case 5: must(fmt.Scan(new(int)))
    }
    return n.Value()
}, n)""")
        self.assertEqual(self.drawn(self.move(ids["n"], value=1))[-1], "n Panic")
        self.assertIn("error: worse\n", self.drawn(self.move(ids["n"], value=2))[-1])
        self.assertEqual(self.drawn(self.move(ids["n"], value=5))[-1], "n Error")
        spinning = self.move(ids["n"], value=3)
        self.published(lambda m: text_of(m["content"].get("data", {}).get("state", {}).get("outputs", [])) == "n ")
        waiting = self.move(ids["n"], value=4)
        self.unanswered_questions()
        self.manager.interrupt_kernel()
        self.assertEqual(self.drawn(spinning, waiting), ["n Interrupted", "Interrupted"])
        self.assertEqual(self.drawn(self.move(ids["n"], value=6))[-1], "n 6")
        self.assertEqual(self.ok('fmt.Print("here")').stream(), "here")

    def test_a_cell_that_runs_again_retires_its_panel(self):
        _, ids = self.show('x := widget.Slider("x", 0, 1, 0)\nx', cellId="a")
        for i in range(3):
            run, _ = self.show(f"widget.Interact(func() any {{ return {i} + x.Value() }}, x)", cellId="b")
            self.assertEqual(len(run.of("comm_close")), 2 if i else 0)
        self.assertEqual(self.drawn(self.move(ids["x"], value=0.5)), ["2.5"])
        self.show("1", deletedCells=["b"])
        self.assertEqual(self.drawn(self.move(ids["x"], value=1)), [])
        self.ok("%reset")
        self.assertEqual(self.reply(self.client.comm_info())["comms"], {})

    def test_a_panel_within_a_panel_and_a_live_display(self):
        run, ids = self.show("""live := display.NewLive()
outer := widget.Checkbox("outer", false)
widget.Interact(func() any {
    live.Show("old")
    live.Show(outer.Value())
    inner := widget.Text("inner", "a")
    widget.Interact(func() any { return inner.Value() }, inner)
    return nil
}, outer)""")
        self.assertEqual(self.drawn(self.move(ids["inner"], value="<b>")), ["<b>"])
        self.assertEqual(self.drawn(self.move(ids["outer"], value=True))[-1], 'trueinner: "a"\na')
        self.assertEqual(len(self.reply(self.client.comm_info())["comms"]), len(run.of("comm_open")))

    def test_a_control_whose_name_was_reused_says_so(self):
        _, ids = self.show(DOUBLE)
        self.show('x := widget.Slider("other", 0, 1, 0)')
        self.assertIn('does not follow "x"', self.drawn(self.move(ids["x"], value=1))[-1])

    def test_with_no_front_end_the_first_value_shows(self):
        code = 'k := widget.Slider("<k>", 1, 3, 2)\nwidget.Interact(func() any { return plots.New().Line("", []float64{0, 1}, []float64{0, k.Value()}) }, k)'
        book = new_notebook(cells=[new_code_cell(code)])
        nbformat.write(book, self.dir / "w.ipynb")
        for name in ("out.ipynb", "out.html"):
            done = piclab("run", "w.ipynb", "-o", name, cwd=self.dir)
            self.assertEqual((done.returncode, done.stdout.splitlines()[0]), (0, "<k>: 2"), done.stderr)
            self.assertIn("image/png", (self.dir / name).read_text())
            self.assertNotIn("<k>" if name == "out.html" else VIEW, (self.dir / name).read_text())
        NotebookClient(book, kernel_name="piclab").execute()
        nbformat.validate(book)
        self.assertIn("image/png", book.cells[0].outputs[0].data)
        self.assertIn("FloatSliderModel", json.dumps(book.metadata.widgets))
        (self.dir / "bad.go").write_text('widget.Interact(func() any { panic("bad") })')
        self.assertEqual(piclab("run", "bad.go", cwd=self.dir).returncode, 1)
