"""Times the installed piclab kernel beside ipykernel, through the same client and in turns.

    /usr/bin/python3 benchmarks/kernel/compare.py [--starts N] [--cells N]

It needs Debian's python3-ipykernel and python3-jupyter-client, or the same from pip.
"""
import argparse
import contextlib
import statistics
import subprocess
import time

import zmq
from jupyter_client.manager import KernelManager

# Each kernel's trivial cells: one that defines a new name, one that shows a value, and one that prints.
KERNELS = {
    "piclab": {"define": "x{0} := {0}", "value": "1 + {0}", "print": "fmt.Println({0})"},
    "python3": {"define": "x{0} = {0}", "value": "1 + {0}", "print": "print({0})"},
}
ENDLESS = {
    "a loop": {"piclab": "for {}", "python3": "while True: pass"},
    "a sleep": {"piclab": "time.Sleep(time.Hour)", "python3": "import time; time.sleep(3600)"},
    "a channel": {"piclab": "<-make(chan int)", "python3": "import queue; queue.Queue().get()"},
    "a lock": {"piclab": "var m sync.Mutex; m.Lock(); m.Lock()", "python3": "import threading; m = threading.Lock(); m.acquire(); m.acquire()"},
    "a 256² flow": {"piclab": "must(fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 256})).RunUntil(ctx, 1e3)"},
}
SAMPLE = 50


def until_idle(client, request):
    while True:
        message = client.get_iopub_msg(timeout=60)
        if message["parent_header"].get("msg_id") == request and message["content"].get("execution_state") == "idle":
            return


def round_trip(client, code):
    """Returns the seconds from sending a cell to having both its reply and its idle status."""
    start = time.perf_counter()
    request = client.execute(code)
    while (reply := client.get_shell_msg(timeout=60))["parent_header"]["msg_id"] != request:
        pass
    until_idle(client, request)
    took = time.perf_counter() - start
    assert reply["content"]["status"] == "ok", reply["content"]
    return took


def interrupt(manager, client, code):
    """Returns the seconds from interrupting a cell until the kernel is idle."""
    request = client.execute(code)
    time.sleep(0.3)
    start = time.perf_counter()
    manager.interrupt_kernel()
    until_idle(client, request)
    took = time.perf_counter() - start
    assert "Interrupt" in client.get_shell_msg(timeout=60)["content"].get("ename", ""), code
    time.sleep(0.1)  # ipykernel aborts what arrives just after an error
    return took


@contextlib.contextmanager
def kernel(name, retry_ms=100):
    """Yields a manager, a client, and the seconds from launch to the reply to a kernel_info_request.

    The client connects before any kernel can listen, and libzmq tries again after one to two times
    retry_ms, which by default is 100.
    """
    manager = KernelManager(kernel_name=name)
    start = time.perf_counter()
    manager.start_kernel(stderr=subprocess.DEVNULL)
    client = manager.client()
    try:
        client.context.setsockopt(zmq.RECONNECT_IVL, retry_ms)
        client.start_channels()
        client.kernel_info()
        client.get_shell_msg(timeout=60)
        ready = time.perf_counter() - start
        client.wait_for_ready(60)
        yield manager, client, ready
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--starts", type=int, default=7)
    parser.add_argument("--cells", type=int, default=1000)
    options = parser.parse_args()
    times = {}

    def record(measure, name, seconds):
        times.setdefault(measure, {}).setdefault(name, []).append(seconds)

    for _ in range(options.starts):
        for name, cells in KERNELS.items():
            with kernel(name, retry_ms=2) as (_, client, ready):
                record("ready, client retries in 2 ms", name, ready)
            with kernel(name) as (_, client, ready):
                record("ready", name, ready)
                record("ready, plus the first cell", name, ready + round_trip(client, cells["print"].format(0)))

    with contextlib.ExitStack() as stack:
        managers, clients = {}, {}
        for name in KERNELS:
            managers[name], clients[name], _ = stack.enter_context(kernel(name))

        def sample(stage, first):
            for i in range(first, first + SAMPLE):
                for name, cells in KERNELS.items():
                    for kind, cell in cells.items():
                        record(f"{kind}, {stage}", name, round_trip(clients[name], cell.format(i)))

        sample("new kernel", 0)
        for i in range(SAMPLE, SAMPLE + options.cells):
            for name, cells in KERNELS.items():
                round_trip(clients[name], cells["define"].format(i))
        sample(f"after {options.cells} cells", SAMPLE + options.cells)

        for what, cells in ENDLESS.items():
            for name, cell in 3 * list(cells.items()):
                record(f"interrupting {what}", name, interrupt(managers[name], clients[name], cell))

    print(f"{'median, ms':32}{'piclab':>10}{'ipykernel':>11}{'ratio':>8}")
    for measure, by_kernel in times.items():
        ours, theirs = (1000 * statistics.median(by_kernel.get(name, [float("nan")])) for name in KERNELS)
        print(f"{measure:32}{ours:10.2f}{theirs:11.2f}{ours / theirs:8.2f}")


if __name__ == "__main__":
    main()
