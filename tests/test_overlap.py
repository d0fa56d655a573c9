"""What happens at once in one kernel. No cell here has a race of its own, so under tests/race any report is piclab's."""
from harness import KernelCase
from workload import DROP, FLOW, Workload

WORKERS = """
    type Meter struct{ scale int }
    func (m Meter) String() string { return fmt.Sprint(m.scale) }
    func version() int { return 1 }
    func twice[T any](v T) []T { return []T{v, v} }
    var latest, turns atomic.Int64
    var own int
    go func() { for ; ctx.Err() == nil; time.Sleep(time.Millisecond) { own++ } }()
    for w := range 3 {
        go func() {
            for ; ctx.Err() == nil; time.Sleep(2 * time.Millisecond) {
                func() { defer func() { recover() }(); panic(Meter{w}) }()
                fmt.Fprint(io.Discard, twice(Meter{rand.IntN(9)}))
                latest.Store(int64(version()))
                if turns.Add(1)%20 == 0 { fmt.Println(w); log.Print(w); display.Show(Meter{w}) }
            }
        }()
    }"""


class Overlap(KernelCase):
    def test_earlier_goroutines_run_through_redefinitions_requests_and_interrupts(self):
        self.ok(WORKERS)
        for n in range(2, 6):
            self.ok(f"func version() int {{ return {n} }}\nfunc twice[T any](v T) []T {{ return []T{{v}} }}")
            self.ok(f"func (m Meter) Extra{n}() {{}}\nfunc (m Meter) String() string {{ return `m` }}")
            request = self.start(f"for latest.Load() != {n} {{ time.Sleep(time.Millisecond) }}\nfmt.Println(`seen`)\nfor {{}}", stop_on_error=False)
            completion, inspection = self.client.complete("Meter{}.Ext"), self.client.inspect("turns")
            self.manager.interrupt_kernel()
            self.assertEqual(self.finish(request).reply["ename"], "Interrupted")
            self.assertIn(f"Extra{n}", self.reply(completion)["matches"])
            self.assertTrue(self.reply(inspection)["found"])
            self.ok("!true")
        self.ok("%reset")
        self.assertEqual(self.ok("1 + 1").value, "2")

    def test_goroutines_simulate_and_draw_at_once(self):
        run = self.ok(f"""
            var wg sync.WaitGroup
            energies := make([]float64, 3)
            for i := range energies {{
                wg.Go(func() {{
                    flow, drop := must(fluid.New({FLOW})), must(mpm.New({DROP.replace("#", "0")}))
                    must(flow.RunUntil(ctx, 0.1))
                    must(drop.RunUntil(ctx, 0.002))
                    energies[i] = flow.Energy()
                    display.Show(plots.Spectrum(must(spectrum.RoundTrip(spectrum.Setup{{
                        Scheme: transfer.APIC(), Kernel: spline.Quadratic(), Layout: particles.Regular(2)}}))))
                }})
            }}
            wg.Wait()
            energies[0] > 0 && slices.Min(energies) == slices.Max(energies)""")
        self.assertEqual(run.value, "true")
        self.assertEqual(sum("image/png" in shown["data"] for shown in run.of("display_data")), 3)

    def test_goroutines_fail_together(self):
        for code in ["panic(i)", "os.Exit(i)", "must(io.EOF)", "time.AfterFunc(0, func() { os.Exit(1) }); select {}"]:
            with self.subTest(code):
                self.fails(f"for i := range 8 {{ go func() {{ defer fmt.Print(i); {code} }}() }}\nselect {{}}")

    def test_every_kind_of_cell_and_interrupt(self):
        Workload(self).run(160, 10)
