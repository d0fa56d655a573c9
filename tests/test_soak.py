"""A kernel that has run 10,000 cells and 200 interrupts. benchmarks/kernel/soak.py measures its memory."""
from harness import KernelCase
from workload import Workload


class Soak(KernelCase):
    busy = True

    def test_no_goroutine_file_or_machine_code_is_left_behind(self):
        work = Workload(self)
        work.run(500, 10)  # One of each kind starts the worker pool, and whatever else is there to stay.
        before = work.census()
        work.run(10_000, 200)
        for _ in range(20):  # A goroutine that is about to end is no leak.
            if (after := work.census()).goroutines <= before.goroutines:
                break
        self.assertLessEqual(after.goroutines, before.goroutines, f"before:\n{before.stacks}\nafter:\n{after.stacks}")
        self.assertLessEqual(after.files, before.files)
        self.assertLessEqual(after.code, 2 * before.code)
