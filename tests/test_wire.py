"""Bad messages and bad connections, made with libzmq and plain sockets against the test's own kernel."""
import socket
import struct
import time

import zmq
from jupyter_client.session import Session

from harness import PATIENCE, KernelCase

GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x00" + b"NULL".ljust(52, b"\0")
READY = b"\x04\x1c\x05READY\x0bSocket-Type\0\0\0\x06DEALER"


class Wire(KernelCase):
    def setUp(self):
        super().setUp()
        self.session = Session(key=self.manager.session.key)
        self.ok("runs := 0")

    def open(self, kind, port, **options):
        s = zmq.Context.instance().socket(kind)
        self.addCleanup(s.close, 0)
        s.rcvtimeo = 1000 * PATIENCE
        for name, value in options.items():
            setattr(s, name, value)
        s.connect(f"tcp://127.0.0.1:{port}")
        return s

    def plain(self, port):
        s = socket.create_connection(("127.0.0.1", port))
        self.addCleanup(s.close)
        return s

    def frames(self, code, session=None):
        session = session or self.session
        return session.serialize(session.msg("execute_request", {"code": code}))

    def signed(self, parts):
        return [b"<IDS|MSG>", self.session.sign(parts), *parts]

    def receive(self, s):
        return self.session.recv(s, mode=0)[1]

    def test_each_subscription_is_welcomed(self):
        for topic in ("", "kernel.", ""):
            message = self.receive(self.open(zmq.SUB, self.manager.iopub_port, subscribe=topic.encode()))
            self.assertEqual((message["msg_type"], message["parent_header"], message["content"]), ("iopub_welcome", {}, {"subscription": topic}))
        info = self.reply(self.client.kernel_info())
        self.assertEqual((info["protocol_version"], info["supported_features"]), ("5.5", []))

    def test_bad_messages_never_run(self):
        shell = self.open(zmq.DEALER, self.manager.shell_port)
        good = self.frames("runs++")
        shell.send_multipart(good)
        self.assertEqual(self.receive(shell)["content"]["status"], "ok")
        header, parent, metadata, content = self.frames("runs += 100")[2:]
        for frames in [
            good,
            [good[0], good[1].upper(), *good[2:]],
            self.frames("runs += 100", Session(key=b"another key")),
            [good[0], b"", header, parent, metadata, content],
            [*good[:5], content],
            self.frames("runs += 100")[1:],
            self.frames("runs += 100")[:-1],
            self.signed([b"{", parent, metadata, content]),
            self.signed([b"{}", parent, metadata, content]),
            self.signed([header, parent, metadata, content[:-1]]),
            self.signed([header, b"[]", metadata, content]),
            self.frames("runs += 100 //" + "x" * (33 << 20)),
            self.frames("runs += 100") + [b""] * 2000,
            [b""],
        ]:
            shell.send_multipart(frames)
        # The same connection still works, and this is the only reply that it gets.
        shell.send_multipart(self.frames("runs += 10"))
        self.assertEqual(self.receive(shell)["content"]["execution_count"], 3)
        self.assertEqual(self.ok("runs").value, "11")

    def test_a_claimed_size_is_not_allocated(self):
        for size in (1 << 36, 1 << 62, (1 << 64) - 1):
            for start in (GREETING, GREETING + READY):
                self.plain(self.manager.shell_port).sendall(start + b"\x02" + struct.pack(">Q", size) + b"abc")
        time.sleep(0.3)
        self.assertEqual(self.ok("runs").value, "0")

    def test_idle_and_broken_connections_block_nobody(self):
        for port in self.manager.ports:
            for sent in (b"", GREETING[:20], b"GET / HTTP/1.1\r\n\r\n" * 5, GREETING + b"\x04\x08\x05READY\x01a"):
                self.plain(port).sendall(sent)
        self.client.stop_channels()
        self.client = self.connect()
        self.assertEqual(self.ok("runs").value, "0")

    def test_a_stalled_subscriber_blocks_nobody(self):
        stalled = self.open(zmq.SUB, self.manager.iopub_port, rcvhwm=1, rcvbuf=4096, subscribe=b"")
        time.sleep(0.3)
        self.ok('big := strings.Repeat("x", 4<<20)')
        for _ in range(30):
            self.assertEqual(len(self.ok("display.HTML(big)").of("display_data")), 1)
        last = self.client.execute("runs")
        self.finish(last)
        # When it wakes, it has lost some displays and no status.
        kinds = []
        while True:
            message = self.receive(stalled)
            kinds.append(message["content"].get("execution_state", message["msg_type"]))
            if kinds[-1] == "idle" and message["parent_header"]["msg_id"] == last:
                break
        self.assertEqual(kinds.count("idle"), 32)
        self.assertLess(kinds.count("display_data"), 30)

    def test_a_client_that_never_reads_blocks_nobody(self):
        self.ok("// " + "x" * (1 << 20))
        deaf = self.open(zmq.DEALER, self.manager.shell_port, rcvhwm=1, rcvbuf=4096)
        for _ in range(100):
            last = self.session.send(deaf, "history_request", {"hist_access_type": "tail", "n": 2})
        self.until_idle(last["msg_id"])
        self.assertEqual(self.ok("runs").value, "0")

    def test_a_reply_follows_a_client_that_reconnects(self):
        first = self.open(zmq.DEALER, self.manager.shell_port, identity=b"me")
        first.send_multipart(self.frames('fmt.Println("started")\nfor { if _, err := os.Stat("go"); err == nil { break } }'))
        self.published(lambda m: m["msg_type"] == "stream")
        first.close(0)
        second = self.open(zmq.DEALER, self.manager.shell_port, identity=b"me")
        time.sleep(1)
        (self.dir / "go").touch()
        self.assertEqual(self.receive(second)["msg_type"], "execute_reply")

    def test_pings_are_answered(self):
        shell = self.open(zmq.DEALER, self.manager.shell_port, heartbeat_ivl=50, heartbeat_timeout=1000)
        monitor = shell.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        self.addCleanup(monitor.close, 0)
        self.assertEqual(monitor.poll(2000), 0)
        shell.disable_monitor()
        shell.send_multipart(self.frames("runs++"))
        self.assertEqual(self.receive(shell)["content"]["status"], "ok")

    def test_heartbeat_and_control_answer_during_a_cell(self):
        self.start('fmt.Println("started")\nfor {}')
        heart = self.open(zmq.REQ, self.manager.hb_port)
        heart.send(b"beat")
        self.assertEqual(heart.recv(), b"beat")
        control = self.open(zmq.DEALER, self.manager.control_port)
        self.session.send(control, "kernel_info_request", {})
        self.assertEqual(self.receive(control)["content"]["implementation"], "piclab")
