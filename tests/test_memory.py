"""Under the limits that a shell or Slurm sets on a process, what does not fit is refused, and the session goes on."""
import os
import resource
import unittest

import numpy as np

from harness import piclab, scratch

LIMITS = {"ulimit -v": (resource.RLIMIT_AS, 2250 << 20), "ulimit -d": (resource.RLIMIT_DATA, 1000 << 20)}
REFUSED = r"needs [\d.]+ [kMG]B of memory, and [\d.]+ [kMG]?B is free"


class Limits(unittest.TestCase):
    busy = True  # see run.py

    def check(self, cells, refusals, **options):
        for name, (kind, most) in LIMITS.items():
            with self.subTest(name):
                source = "\n".join([*cells, '"alive"', ""])
                done = piclab("repl", input=source, preexec_fn=lambda: resource.setrlimit(kind, (most, most)), **options)
                self.assertIn("alive", done.stdout, done.stderr[:1000])
                if refusals:
                    self.assertRegex(done.stderr, f"(?s)({REFUSED}.*){{{refusals}}}")
                else:
                    self.assertEqual(done.stderr, "")

    def test_large_requests_are_refused(self):
        folder = scratch(self)
        np.lib.format.open_memmap(folder / "sparse.npy", "w+", np.float64, (60_000_000, 3))
        flow = "must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 4096}))"
        self.check([flow, "a := make([]float64, 2e8)", 'must(store.ReadParticles(ctx, "sparse.npy"))'], 3, cwd=folder)

    def test_many_small_ones_are_refused(self):
        self.check(["var kept [][]byte", "for { kept = append(kept, make([]byte, 1<<20)) }", "kept = nil"], 1)

    def test_many_threads_leave_room(self):
        busy = "var wg sync.WaitGroup\nfor range 16 { wg.Go(func() { strings.Count(strings.Repeat(`x`, 1<<16), `y`); runtime.GC() }) }\nwg.Wait()"
        fill = "for { kept = append(kept, make([]byte, 1<<20)) }"
        self.check(["var kept [][]byte", fill, busy, "kept = nil"], 1, env={**os.environ, "GOMAXPROCS": "16"})

    def test_what_was_freed_can_be_used_again(self):
        # Each of these takes over half of the room.
        self.check(["a := make([]byte, 380<<20)"] + 3 * ["a = nil", "a = make([]byte, 360<<20)"], 0)

    def test_what_was_freed_in_pieces_is_not_taken_for_one(self):
        fill = "for range 24 { kept = append(kept, make([]byte, 20<<20)) }"
        self.check(["var kept [][]byte", fill, "for i := range 12 { kept[2*i] = nil }", "a := make([]byte, 400<<20)"], 1)

    def test_garbage_is_collected_in_time(self):
        self.check(["a := make([]byte, 380<<20)", 'for range 300 { _ = strings.Repeat("x", 5<<20) }'], 0)
