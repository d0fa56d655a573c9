"""What Jupyter's users expect of a kernel."""
import base64
import subprocess
import sys
import time

from harness import PATIENCE, KernelCase


class Output(KernelCase):
    def test_order_is_kept(self):
        run = self.ok('log.SetFlags(0)\nfmt.Print("a")\ndisplay.Markdown("b")\nfmt.Print("c")\nlog.Print("d")\nos.Stdout.WriteString("e")\n6')
        shown = [m["content"].get("text") or m["content"]["data"]["text/plain"] for m in run.messages]
        self.assertEqual(shown, ["a", "b", "c", "d\n", "e", "6"])

    def test_output_comes_while_the_cell_runs(self):
        request = self.start('fmt.Print("early")\nfor { if _, err := os.Stat("go"); err == nil { break } }')
        (self.dir / "go").touch()
        self.assertEqual(self.finish(request).reply["status"], "ok")

    def test_characters_are_not_split(self):
        run = self.ok('for _, b := range []byte("é😀") { os.Stdout.Write([]byte{b}); time.Sleep(70 * time.Millisecond) }')
        self.assertEqual(run.stream(), "é😀")

    def test_a_goroutine_prints_to_its_own_cell(self):
        first = self.client.execute('c := make(chan int)\ngo func() { <-c; fmt.Println("late"); log.Print("logged"); display.Markdown("shown"); c <- 1 }()')
        self.finish(first)
        run = self.ok('c <- 1\n<-c\nfmt.Println("mine")\ntime.Sleep(300 * time.Millisecond)')
        self.assertEqual([m["content"]["text"] for m in run.messages], ["mine\n"])
        late = [m["msg_type"] for m in self.others if m["parent_header"].get("msg_id") == first]
        self.assertEqual(late, ["stream", "stream", "display_data"])

    def test_descriptor_1_leads_to_the_cell(self):
        for _ in range(2):
            run = self.ok('os.NewFile(1, "").WriteString("a")\nruntime.GC()\nfmt.Print("b")\nos.WriteFile("/dev/stdout", []byte("c"), 0)')
            self.assertEqual(run.stream(), "abc")
            self.ok("os.Stdout.Close()")

    def test_a_display_is_updated_from_a_later_cell(self):
        (shown,) = self.ok('live := display.NewLive()\nlive.Markdown("one")').of("display_data")
        updates = self.ok('for i := range 10_000 { live.Markdown(fmt.Sprint(i)) }').of("update_display_data")
        self.assertEqual(updates[-1]["transient"], shown["transient"])
        self.assertEqual(updates[-1]["data"]["text/markdown"], "9999")
        self.assertLess(len(updates), 1000)

    def test_a_plot_is_inline(self):
        (result,) = self.ok("p := plot.New()\np.Add(plotter.NewFunction(math.Sin))\np").of("execute_result")
        self.assertEqual(base64.b64decode(result["data"]["image/png"])[:4], b"\x89PNG")
        self.assertIn("text/plain", result["data"])

    def test_a_matrix_is_a_table(self):
        (result,) = self.ok("mat.NewDense(2, 2, []float64{1, 2, 3, 4})").of("execute_result")
        self.assertIn("<table", result["data"]["text/html"])

    def test_native_work_has_a_bar_that_updates_in_place(self):
        request = self.client.execute("""
            flow := must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 128}))
            flow.RunUntil(ctx, 300)""")
        bar = self.published(lambda m: m["msg_type"] == "display_data")["content"]
        update = self.published(lambda m: m["msg_type"] == "update_display_data")["content"]
        self.manager.interrupt_kernel()
        run = self.finish(request)
        self.assertIn("<progress", bar["data"]["text/html"])
        self.assertEqual(update["transient"], bar["transient"])
        self.assertEqual(run.of("display_data"), [])
        self.assertEqual(run.of("update_display_data")[-1]["data"]["text/plain"], "")


class Input(KernelCase):
    def answer(self, text):
        self.assertEqual(self.client.get_stdin_msg(timeout=PATIENCE)["msg_type"], "input_request")
        self.client.input(text)

    def test_each_line_is_asked_for_once(self):
        request = self.start('var a, b, c int\nfmt.Print("numbers? ")\nfmt.Scan(&a, &b, &c)\ntime.Sleep(200 * time.Millisecond)\na + b + c')
        self.answer("1 20")
        self.answer("300 4000")
        self.assertEqual(self.finish(request).value, "321")
        self.assertEqual(self.unanswered_questions(), 0)
        request = self.client.execute("fmt.Scan(&a)\na")
        self.answer("5")
        self.assertEqual(self.finish(request).value, "5")

    def test_a_reader_lasts_across_cells(self):
        self.ok("in := bufio.NewReader(os.Stdin)")
        for text in ["héllo", "", "x" * 200_000]:
            request = self.client.execute("len(must(in.ReadString('\\n')))")
            self.answer(text)
            self.assertEqual(self.finish(request).value, str(len(text.encode()) + 1))

    def test_without_stdin_a_cell_reads_the_end_of_the_file(self):
        for _ in range(2):
            self.assertEqual(self.ok("var s string\n_, err := fmt.Scan(&s)\nerr == io.EOF", allow_stdin=False).value, "true")


class Requests(KernelCase):
    def complete(self, before, after=""):
        reply = self.reply(self.client.complete(before + after, len(before)))
        return [before[: reply["cursor_start"]] + match + (before + after)[reply["cursor_end"] :] for match in reply["matches"]]

    def test_completion_after_non_ascii_text(self):
        self.ok("type body struct{ Mass, Größe float64 }\nfunc (body) Momentum() {}\nb := body{}")
        prefix = '!echo é\ns := "😀λ"; '
        for before, after, whole in [
            ("math.Hypo", "(1, 2)", "math.Hypot(1, 2)"),
            ("b.Grö", "", "b.Größe"),
            ("b.Mom", "", "b.Momentum"),
            ("spectru", "", "spectrum"),
            ("fluid.Setup{Cel", "}", "fluid.Setup{Cells"),
        ]:
            with self.subTest(before):
                found = self.complete(prefix + before, after)
                self.assertTrue(any(text.startswith(prefix + whole) for text in found), found)

    def test_help_has_the_signature_and_the_documentation(self):
        code = 's := "😀😀😀"; math.Hypot(3, 4)'
        text = self.reply(self.client.inspect(code, code.index("(")))["data"]["text/plain"]
        self.assertIn("Hypot(p float64, q float64) float64", text)
        self.assertIn("unnecessary overflow", text)

    def test_a_cursor_out_of_range_is_harmless(self):
        for cursor in (-5, 10**6):
            self.assertEqual(self.reply(self.client.complete("math.S", cursor))["status"], "ok")

    def test_a_failure_stops_the_cells_behind_it(self):
        self.ok("n := 0")
        for stop, statuses, n in [(True, ["error", "aborted", "aborted"], "0"), (False, ["error", "ok", "ok"], "2")]:
            codes = ['time.Sleep(300 * time.Millisecond)\npanic("x")', "n++", "n++"]
            requests = [self.client.execute(code, stop_on_error=stop) for code in codes]
            replies = [self.finish(r).reply for r in requests]
            self.assertEqual([r["status"] for r in replies], statuses)
            first = replies[0]["execution_count"]
            self.assertEqual([r["execution_count"] - first for r in replies], [0, 0, 0] if stop else [0, 1, 2])
            self.assertEqual(self.ok("n").value, n)

    def test_more_cells_than_the_kernel_reads_ahead_are_all_stopped(self):
        self.ok("n := 0")
        requests = [self.client.execute(code) for code in ['for { if _, err := os.Stat("go"); err == nil { panic("x") } }'] + 1500 * ["n++"]]
        time.sleep(1)
        (self.dir / "go").touch()
        self.assertEqual(self.finish(requests[-1]).reply["status"], "aborted")
        self.assertEqual(self.ok("n").value, "0")

    def test_silent_cells_and_user_expressions(self):
        self.ok("x := 2")
        run = self.ok("x++\nfmt.Println(x)\ndisplay.Show(x)\nx", silent=True, user_expressions={"twice": "2 * x", "bad": "y"})
        self.assertEqual((run.messages, run.reply["execution_count"]), ([], 1))
        self.assertEqual(run.reply["user_expressions"]["twice"]["data"]["text/plain"], "6")
        self.assertEqual(run.reply["user_expressions"]["bad"]["status"], "error")
        failed = self.finish(self.client.execute('panic("x")', silent=True))
        self.assertEqual((failed.messages, failed.reply["status"]), ([], "error"))
        self.assertEqual(self.ok("x").reply["execution_count"], 2)

    def send(self, kind, content):
        message = self.client.session.msg(kind, content)
        self.client.shell_channel.send(message)
        return message["msg_id"]

    def test_comms(self):
        (closed,) = self.until_idle(self.send("comm_open", {"comm_id": "c1", "target_name": "jupyter.widget", "data": {}}))
        self.assertEqual((closed["msg_type"], closed["content"]["comm_id"]), ("comm_close", "c1"))
        self.assertEqual(self.until_idle(self.send("comm_msg", {"comm_id": "c1", "data": {}})), [])
        self.assertEqual(self.reply(self.client.comm_info()), {"status": "ok", "comms": {}})

    def test_a_request_that_cannot_be_served_gets_an_error(self):
        for kind, content in [("debug_request", {}), ("execute_request", {"code": 5}), ("execute_request", {})]:
            self.assertEqual(self.finish(self.send(kind, content)).reply["status"], "error")


class Lifetime(KernelCase):
    def test_restart_forgets(self):
        self.ok("x := 1")
        self.manager.restart_kernel()
        self.client.wait_for_ready(PATIENCE)
        run = self.fails("x")
        self.assertIn("undefined: x", run.traceback)
        self.assertEqual(run.reply["execution_count"], 1)

    def test_shutdown_during_a_cell_is_answered(self):
        self.start('fmt.Println("started")\nfor {}')
        self.client.shutdown(restart=True)
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"], {"status": "ok", "restart": True})
        self.assertEqual(self.process.wait(PATIENCE), 0)

    def test_the_kernel_does_not_outlive_jupyter(self):
        script = (
            "import os, jupyter_client.manager as m\n"
            "manager, client = m.start_new_kernel(kernel_name='piclab')\n"
            "os._exit(0)"
        )
        # The kernel inherits the pipe, so this returns only when the kernel has gone too.
        done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=self.dir, timeout=PATIENCE)
        self.assertEqual(done.returncode, 0)


class OverIPC(KernelCase):
    transport = "ipc"

    def test_restart_over_the_sockets_of_a_killed_kernel(self):
        self.assertEqual(self.ok("6 * 7").value, "42")
        self.process.kill()
        self.process.wait()
        self.assertEqual(len(list(self.dir.glob("kernel-*"))), 5)
        self.manager.restart_kernel(now=True)
        self.client.wait_for_ready(PATIENCE)
        self.assertEqual(self.ok("6 * 8").value, "48")
