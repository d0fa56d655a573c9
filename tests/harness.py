"""What the end-to-end tests share: the installed program, and a kernel behind Jupyter's own client."""
import dataclasses
import pathlib
import queue
import subprocess
import tempfile
import unittest

from jupyter_client.kernelspec import get_kernel_spec
from jupyter_client.manager import KernelManager

NOTEBOOKS = pathlib.Path(__file__).resolve().parent.parent / "notebooks"
# Only a hang takes this long. No test measures speed.
PATIENCE = 300


def program():
    return get_kernel_spec("piclab").argv[0]


def piclab(*args, timeout=PATIENCE, **options):
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    return subprocess.run([program(), *map(str, args)], capture_output=True, encoding="utf-8", timeout=timeout, **options)


def scratch(case):
    folder = tempfile.TemporaryDirectory()
    case.addCleanup(folder.cleanup)
    return pathlib.Path(folder.name)


@dataclasses.dataclass
class Run:
    """A request's reply, and what was published for it between busy and idle."""

    reply: dict
    messages: list

    def of(self, kind):
        return [m["content"] for m in self.messages if m["msg_type"] == kind]

    def stream(self, name="stdout"):
        return "".join(c["text"] for c in self.of("stream") if c["name"] == name)

    @property
    def value(self):
        (result,) = self.of("execute_result")
        return result["data"]["text/plain"]

    @property
    def traceback(self):
        return "\n".join(self.reply.get("traceback", []))


class KernelCase(unittest.TestCase):
    """Gives each test a new kernel, in a folder of its own."""

    transport = "tcp"

    def setUp(self):
        self.dir = scratch(self)
        self.manager = KernelManager(kernel_name="piclab", transport=self.transport)
        if self.transport == "ipc":
            self.manager.ip = str(self.dir / "kernel")
        self.manager.start_kernel(cwd=self.dir, stderr=subprocess.DEVNULL)
        self.addCleanup(lambda: self.manager.has_kernel and self.manager.shutdown_kernel(now=True))
        self.client = self.connect()
        self.others = []  # what was published for requests other than the one awaited

    @property
    def process(self):
        return self.manager.provisioner.process

    def connect(self):
        client = self.manager.client()
        client.start_channels()
        self.addCleanup(client.stop_channels)
        client.wait_for_ready(PATIENCE)
        return client

    def published(self, wanted):
        """Returns the next message that satisfies wanted."""
        while not wanted(message := self.client.get_iopub_msg(timeout=PATIENCE)):
            self.others.append(message)
        return message

    def reply(self, request):
        while (message := self.client.get_shell_msg(timeout=PATIENCE))["parent_header"]["msg_id"] != request:
            pass
        return message["content"]

    def until_idle(self, request):
        messages = []
        while True:
            message = self.published(lambda m: m["parent_header"].get("msg_id") == request)
            if message["content"].get("execution_state") == "idle":
                return messages
            if message["msg_type"] not in ("status", "execute_input"):
                messages.append(message)

    def finish(self, request):
        messages = self.until_idle(request)
        return Run(self.reply(request), messages)

    def start(self, code, **options):
        """Returns once the cell has printed something."""
        request = self.client.execute(code, **options)
        first = self.published(lambda m: m["parent_header"].get("msg_id") == request and m["msg_type"] in ("stream", "error"))
        self.assertEqual(first["msg_type"], "stream", first["content"])
        return request

    def ok(self, code, **options):
        run = self.finish(self.client.execute(code, **options))
        self.assertEqual(run.reply["status"], "ok", run.traceback)
        return run

    def fails(self, code, **options):
        run = self.finish(self.client.execute(code, **options))
        self.assertEqual(run.reply["status"], "error")
        self.assertEqual(len(run.of("error")), 1)
        return run

    def unanswered_questions(self):
        """Takes the input requests that have arrived, and counts them."""
        try:
            self.client.get_stdin_msg(timeout=0.2)
        except queue.Empty:
            return 0
        return 1 + self.unanswered_questions()

    def peak_memory(self):
        """Returns the kernel's peak resident size in MiB."""
        status = pathlib.Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024
