"""A long life for a kernel: a mix of cells and interrupts, and the kernel's own account of what it holds."""
import dataclasses
import itertools
import os
import re
import time
import unittest.mock

from harness import PATIENCE

FLOW = "fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 16}"
# Each material has a stiffness of its own.
DROP = """mpm.Setup{Domain: geom.Square(0, 1), Cells: 16,
    Bodies: []mpm.Body{{Shape: geom.Ball(geom.Vec{0.5, 0.5}, 0.15), Material: material.Snow(400, 1e4+#, 0.2)}}}"""

# A cell, and its value or the name of its error. In both, # is the number of the round.
COMMON = [
    ("# + 0", "#"),
    ("x := #", None),
    ("name# := float64(x) // a name that is never redefined", None),
    ("v := make([]float64, 1000)\nfor i := range 20 { v[i] = # }\nv[7]", "#"),
    ("func f(a int) int { return a + # }", None),
    ("f(0)", "#"),
    ('type Point struct{ X, Y int }\nfunc (p Point) String() string { return fmt.Sprint(p.X + # - p.Y) }', None),
    ("Point{1, 1}", "#"),
    ("count := func() func() int { n := # - 1; return func() int { n++; return n } }()\ncount()", "#"),
    ("func Last[T any](s []T) T { return s[len(s)-1] }\nLast(slices.Sorted(slices.Values([]int{#, -1})))", "#"),
    ('m := map[string]int{"a": #}\nm["a"]', "#"),
    ('x = "text #"', "CompileError"),
    ("v[x+1000]", "Panic"),
    ("c := make(chan int)\ngo func() { c <- #; close(c) }()\n<-c", "#"),
    ("var wg sync.WaitGroup\nvar sum atomic.Int64\nfor range 4 { wg.Go(func() { sum.Add(#) }) }\nwg.Wait()\nsum.Load() / 4", "#"),
    ('fmt.Println("round", #)\nlog.Print("logged")', None),
    ('display.Markdown("**#**")', None),
    ("math.Sqrt(# * #)", "#"),
    ('strconv.Atoi("number #")', "Error"),
]
# One of these ends each round.
RARE = [
    (f"flow := must(fluid.New({FLOW}))\nmust(flow.RunUntil(ctx, 0.1))", None),
    ("type Body struct{ mass# int }\nfunc (b Body) Mass() int { return b.mass# }\nany(Body{#}).(interface{ Mass() int }).Mass()", "#"),
    (f"drop := must(mpm.New({DROP}))\nmust(drop.RunUntil(ctx, 0.002))", None),
    ("const k = #\nfunc g() int { return k }\ng()", "#"),
    ("p := plot.New()\np.Add(must(plotter.NewLine(plotter.XYs{{0, 0}, {1, #}})))\np", None),
    ("x := []int{#} // another type\nx[0]", "#"),
    ("!true", None),
    ("%time y := #", None),
]
# Each calls started when it is about to go on for ever.
ENDLESS = [
    "started(); for {}",
    "started(); time.Sleep(time.Hour)",
    "started(); <-make(chan int)",
    "for range 4 { go func() { for {} }(); go func() { select {} }() }\nstarted(); select {}",
    "var never sync.WaitGroup\nnever.Add(1)\nstarted(); never.Wait()",
    "var held sync.Mutex\nheld.Lock()\nstarted(); held.Lock()",
    "var answer int\nstarted(); fmt.Scan(&answer); for {}",
    f"long := must(fluid.New({FLOW}))\nstarted(); must(long.RunUntil(ctx, 1e9))",
    f"fall := must(mpm.New({DROP}))\nstarted(); must(fall.RunUntil(ctx, 1e6))",
    "started()\n!sleep 1000",
]
CENSUS = """
runtime.GC()
debug.FreeOSMemory()
var memory runtime.MemStats
runtime.ReadMemStats(&memory)
fmt.Println(memory.HeapAlloc)
must(pprof.Lookup("goroutine").WriteTo(os.Stdout, 1))"""


@dataclasses.dataclass
class Census:
    goroutines: int
    files: int
    code: int  # bytes of machine code made at run time
    heap: int  # bytes alive after a collection
    resident: int  # bytes, once the free ones have been given back
    stacks: str


class Workload:
    """Drives the kernel of a harness.KernelCase, and checks every answer."""

    def __init__(self, case):
        self.case, self.rounds, self.cells, self.interrupts = case, itertools.count(1), 0, 0
        # Parsing the dates in headers would be a quarter of the client's work.
        no_dates = unittest.mock.patch("jupyter_client.session.extract_dates", lambda header: header)
        no_dates.start()
        case.addCleanup(no_dates.stop)
        case.ok('func started() { must(os.WriteFile("started", nil, 0o666)) }')

    def run(self, cells, interrupts):
        """Goes on until there have been that many in all, with the interrupts spread among the cells."""
        while self.cells < cells:
            self.round()
            while self.interrupts < min(interrupts, self.cells * interrupts // cells):
                self.interrupt()

    def round(self):
        case, n = self.case, next(self.rounds)
        cells = [(code.replace("#", str(n)), want and want.replace("#", str(n))) for code, want in COMMON + [RARE[n % len(RARE)]]]
        requests = [case.client.execute(code, stop_on_error=False) for code, _ in cells]
        completion, inspection = case.client.complete("Point{}.Str"), case.client.inspect("math.Sqrt")
        for request, (code, want) in zip(requests, cells):
            run = case.finish(request)
            got = run.reply.get("ename") or (run.value if want else None)
            case.assertEqual(got, want, f"{code}\n{run.traceback}")
        case.assertEqual(case.reply(completion)["matches"], ["String"])
        case.assertTrue(case.reply(inspection)["found"])
        case.others.clear()
        self.cells += len(cells)

    def interrupt(self):
        case, started = self.case, self.case.dir / "started"
        code = ENDLESS[self.interrupts % len(ENDLESS)].replace("#", str(self.interrupts))
        request = case.client.execute(code, stop_on_error=False, allow_stdin=True)
        deadline = time.monotonic() + PATIENCE
        while not started.exists():
            case.assertLess(time.monotonic(), deadline, f"{code}\ndid not start")
            time.sleep(0.001)
        started.unlink()
        if "Scan" in code:
            case.client.get_stdin_msg(timeout=PATIENCE)
        time.sleep(0.002 * (self.interrupts % 7))
        case.manager.interrupt_kernel()
        run = case.finish(request)
        case.assertEqual(run.reply.get("ename"), "Interrupted", f"{code}\n{run.traceback}")
        self.interrupts += 1

    def census(self):
        time.sleep(0.6)  # Timers end: those of output, of progress bars, and of an interrupt's grace.
        heap, stacks = self.case.ok(CENSUS).stream().split("\n", 1)
        process = f"/proc/{self.case.process.pid}"
        with open(f"{process}/status") as status, open(f"{process}/maps") as maps:
            resident = 1024 * int(re.search(r"VmRSS:\s*(\d+)", status.read())[1])
            code = sum(int(hi, 16) - int(lo, 16) for lo, hi in re.findall(r"^(\w+)-(\w+) r-xp \w+ 00:00 0 *$", maps.read(), re.M))
        return Census(int(re.search(r"total (\d+)", stacks)[1]), len(os.listdir(f"{process}/fd")), code, int(heap), resident, stacks)
