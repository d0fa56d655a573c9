"""Nothing that a cell does loses the notebook's state."""
import os
import signal
import time

from harness import PATIENCE, KernelCase

STATE = "kept := 40\nnext := func() int { kept++; return kept }"
ON_A_WORKER = """
    broken := transfer.Scheme{Name: "broken", ToParticles: func(s *transfer.State) {
        s.ForEach(func(lo, hi int) { panic("on a worker") })
    }}
    flow := must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: broken, Cells: 128}))
    flow.RunUntil(ctx, 1)"""


class Interrupts(KernelCase):
    def interrupt(self):
        self.manager.interrupt_kernel()

    def stop(self, code, **options):
        request = self.start('fmt.Println("started")\n' + code, **options)
        time.sleep(0.1)
        self.interrupt()
        run = self.finish(request)
        self.assertEqual(run.reply.get("ename"), "Interrupted", run.traceback)
        return run

    def test_state_is_kept_and_the_cell_never_resumes(self):
        self.ok(STATE + "\nc := make(chan int)\nvar wg sync.WaitGroup\nwg.Add(1)")
        for code in ["for {}", "time.Sleep(time.Hour)", "<-c", "select {}", "wg.Wait()", "<-ctx.Done(); for {}", "!sleep 1000", "%timeit for {}"]:
            with self.subTest(code):
                self.stop(code + "\nkept = -1")
        self.ok("close(c)\nwg.Done()\ntime.Sleep(200 * time.Millisecond)")
        self.assertEqual(self.ok("next()").value, "41")

    def test_a_simulation_goes_on_from_its_last_step(self):
        self.ok("setup := fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 32}\nflow := must(fluid.New(setup))")
        self.stop("if err := flow.RunUntil(ctx, 1e6); err != nil { panic(err) }")
        run = self.ok("""
            e, t := flow.Energy(), flow.Time()
            if err := flow.RunUntil(ctx, t+1); err != nil { panic(err) }
            fmt.Println(t > 0, flow.Time() > t, flow.Energy() < e)""")
        self.assertEqual(run.stream(), "true true true\n")

    def test_an_interrupt_while_idle_does_nothing(self):
        self.ok(STATE)
        self.interrupt()
        time.sleep(0.2)
        self.assertEqual(self.ok("time.Sleep(50 * time.Millisecond)\nnext()").value, "41")

    def test_an_interrupted_read_does_not_take_the_next_answer(self):
        self.ok("var n int")
        self.stop("fmt.Scan(&n)\nn = -1", allow_stdin=True)
        self.unanswered_questions()
        request = self.client.execute("var m int\nfmt.Scan(&m)\nfmt.Println(n, m)", allow_stdin=True)
        self.client.get_stdin_msg(timeout=PATIENCE)
        self.client.input("7")
        self.assertEqual(self.finish(request).stream(), "0 7\n")

    def test_the_children_of_a_shell_line_stop_too(self):
        self.stop("!(sleep 1; touch late) & sleep 1000")
        time.sleep(1.5)
        self.assertFalse((self.dir / "late").exists())


class InterruptsBySignal(Interrupts):
    def interrupt(self):
        os.kill(self.process.pid, signal.SIGINT)


class Crashes(KernelCase):
    def test_state_is_kept(self):
        self.ok(STATE)
        for code, said in [
            ('panic("boom")', "boom"),
            ("var m map[int]int\nm[1] = 1", "nil map"),
            ("func down(n int) int { return down(n+1) + 1 }\ndown(0)", "stack"),
            ("os.Exit(3)", "3"),
            ('log.Fatal("fatal words")', "fatal words"),
            ("n := 1 << 42\nhuge := make([]float64, n)", "memory"),
            ('sort.Slice([]int{2, 1}, func(i, j int) bool { panic("in a callback") })', "in a callback"),
            (ON_A_WORKER, "on a worker"),
        ]:
            with self.subTest(code):
                run = self.fails(code)
                self.assertIn(said, run.traceback + run.stream("stderr"))
        self.assertEqual(self.ok("next()").value, "41")

    def test_a_panic_in_a_goroutine_is_reported(self):
        self.ok(STATE)
        for code in ['go func() { panic("elsewhere") }()', 'time.AfterFunc(time.Millisecond, func() { panic("elsewhere") })']:
            with self.subTest(code):
                run = self.finish(self.client.execute(code + "\ntime.Sleep(300 * time.Millisecond)"))
                self.assertIn("elsewhere", run.traceback + run.stream("stderr"))
        self.assertEqual(self.ok("next()").value, "41")

    def test_closing_the_standard_streams_does_no_lasting_harm(self):
        self.ok("os.Stdout.Close()\nos.Stderr.Close()\nos.Stdin.Close()")
        run = self.ok('fmt.Println("out")\nfmt.Fprintln(os.Stderr, "err")')
        self.assertEqual((run.stream(), run.stream("stderr")), ("out\n", "err\n"))

    def test_bad_input_to_a_solver_keeps_the_state(self):
        self.ok(STATE)
        run = self.fails("must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 0}))")
        self.assertIn("cells", run.traceback.lower())
        self.assertEqual(self.ok("next()").value, "41")


class Floods(KernelCase):
    def test_a_million_lines(self):
        self.ok("1")
        before = self.peak_memory()
        run = self.ok('for i := range 1_000_000 { fmt.Println(i, strings.Repeat("x", 200)) }')
        self.assertLess(self.peak_memory() - before, 150)  # the cell printed 200 MiB
        lines = run.stream().splitlines()
        self.assertLess(len(run.stream()), 2 << 20)
        self.assertEqual([lines[0].split()[0], lines[-1].split()[0]], ["0", "999999"])
        left_out = sum(int(note[1:].split()[0]) for note in run.stream("stderr").splitlines())
        self.assertEqual(len(lines) + left_out, 1_000_000)

    def test_an_endless_printer_can_be_interrupted(self):
        request = self.start('for { fmt.Println("out"); fmt.Fprintln(os.Stderr, "err") }')
        time.sleep(1)
        self.manager.interrupt_kernel()
        run = self.finish(request)
        self.assertEqual(run.reply["ename"], "Interrupted")
        self.assertLess(len(run.messages), 2000)

    def test_many_displays(self):
        run = self.ok("for i := range 20_000 { display.Show(i) }")
        self.assertEqual(len(run.of("display_data")), 1000)
        self.assertIn("displays left out", run.stream("stderr"))

    def test_a_huge_slice_is_abbreviated(self):
        self.assertLess(len(self.ok("make([]float64, 10_000_000)").value), 10_000)
