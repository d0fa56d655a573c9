"""%%native cells, in an installed kernel whose source has been deleted."""
import os

from harness import KernelCase, piclab

SOURCE = "%%native\nfunc weight(x float64) float64 { return FACTOR * geom.Vec{x, 4}.Norm() }"


class Native(KernelCase):
    def test_a_cell_is_compiled_and_can_be_edited(self):
        for factor, value in [("1", "5"), ("2", "10")]:
            self.assertEqual(self.ok(SOURCE.replace("FACTOR", factor)).stream("stderr"), "")
            self.assertEqual(self.ok("weight(3)").value, value)

    def test_an_error_has_the_cells_line(self):
        self.assertIn("In [1]:2:41: undefined: FACTOR", self.fails(SOURCE).traceback)

    def test_editing_help_works_inside(self):
        code = "%%native\nfunc f(x float64) float64 { return math.Hypo"
        self.assertEqual(self.reply(self.client.complete(code))["matches"], ["Hypot"])
        self.assertEqual(self.reply(self.client.is_complete(code + "t(x, x) }"))["status"], "incomplete")
        self.assertEqual(self.reply(self.client.is_complete(code + "t(x, x) }\n"))["status"], "complete")

    def test_with_no_toolchain_it_is_interpreted(self):
        script = self.dir / "s.go"
        script.write_text(SOURCE.replace("FACTOR", "3") + "\n// %%\nweight(3)")
        env = {name: value for name, value in os.environ.items() if name != "GOROOT"}
        done = piclab("run", script, env={**env, "PATH": str(self.dir)})
        self.assertEqual((done.returncode, done.stdout), (0, "15\n"))
        (note,) = done.stderr.splitlines()
        self.assertIn("interpreted", note)
