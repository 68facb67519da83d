"""Answers flare's requests, one line of JSON each, until its standard input closes.

The server imports the libraries and runs no script itself. Each run is a fork of it, or a new
interpreter where there is no fork, so nothing that a script does can reach the next run.
"""

from __future__ import annotations

import contextlib
import gc
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
from typing import NoReturn

from . import imports, script
from .script import Request
from .state import Failure, Reply

GREETING = b"\nflare shim\n"  # after whatever the interpreter printed as it started
STARTED = b"started\n"  # the imports are done, and the time limit begins

MAX_GENERATIONS = 100  # of orphans, each of which may leave its own


class Server:
    def __init__(self, home: str, command: list[str]) -> None:
        self.home = home
        self.command = command  # starts an interpreter like this one
        self.requests, self.replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self.preloader = imports.Preloader()
        self.lock = threading.Lock()  # held while a run is set up or cleared away
        self.child = 0

    def serve(self) -> NoReturn:
        lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

        def listen() -> None:
            for line in self.requests:
                lines.put(line)
            self.stop()

        threading.Thread(target=listen, daemon=True).start()
        try:
            self.send(GREETING)
            while True:
                self.answer(json.loads(lines.get()))
        finally:
            self.stop()

    def stop(self) -> NoReturn:
        with self.lock:
            self.end_processes()
            shutil.rmtree(self.home, ignore_errors=True)
            os._exit(0)

    def send(self, data: bytes) -> None:
        self.replies.write(data)
        self.replies.flush()

    def answer(self, request: Request) -> None:
        folder, forks = os.path.dirname(request["file"]), hasattr(os, "fork")
        if forks and self.preloader.load_for(request["source"], folder):
            gc.freeze()  # or a collection in a fork would copy every page
        self.send(STARTED)
        try:
            status = self.run_forked(request) if forks else self.run_apart(request)
        except OSError as error:
            self.send(failure(f"the script cannot be started: {error}"))
            return
        with self.lock:
            self.end_processes()
        modules, reply = self.take_reply()
        self.send(reply or failure(f"Python {ending(status)} before the script had built its model"))
        if forks and self.preloader.load(modules, folder):
            gc.freeze()

    def run_forked(self, request: Request) -> int:
        with self.lock:
            script.mirror_for(self.home, request).refresh()
            self.child = os.fork()
            if self.child == 0:
                try:
                    os.setsid()
                    os.close(self.requests.fileno())
                    os.close(self.replies.fileno())
                    script.run(self.home, request)
                finally:
                    os._exit(1)
        return os.waitstatus_to_exitcode(os.waitpid(self.child, 0)[1])

    def run_apart(self, request: Request) -> int:
        with self.lock:
            script.mirror_for(self.home, request).refresh()
            process = subprocess.Popen([*self.command, "once"], stdin=subprocess.PIPE, start_new_session=True)
            self.child = process.pid
        process.communicate(json.dumps(request).encode())
        if sys.platform == "win32":  # which may give the number to another process at once
            self.child = 0
        return process.returncode

    def take_reply(self) -> tuple[list[str], bytes]:
        path = script.reply_file(self.home)
        try:
            with open(path, "rb") as file:
                modules, reply = file.readline(), file.readline()
            os.unlink(path)
        except OSError:
            return [], b""
        return (json.loads(modules), reply) if reply.endswith(b"\n") else ([], b"")

    def end_processes(self) -> None:
        """Ends the run, if it still goes on, and all that it has started."""
        child, self.child = self.child, 0
        if sys.platform == "win32":
            if child:
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(child)], check=False)
            return
        if child:
            with contextlib.suppress(OSError):
                if os.waitpid(child, os.WNOHANG)[0] == 0:
                    os.kill(child, signal.SIGKILL)
            with contextlib.suppress(OSError):
                os.killpg(child, signal.SIGKILL)
        if sys.platform == "linux":
            end_orphans()


def failure(message: str) -> bytes:
    return json.dumps(Reply(failure=Failure(cause="error", line=0, message=message))).encode() + b"\n"


def ending(status: int) -> str:
    return f"crashed ({signal.strsignal(-status)})" if status < 0 else f"exited with code {status}"


def adopt_orphans() -> None:
    """Makes this process the parent of any that a script detaches from itself."""
    set_child_subreaper = 36
    with contextlib.suppress(ImportError, OSError, AttributeError):
        import ctypes

        ctypes.CDLL(None).prctl(set_child_subreaper, 1, 0, 0, 0)


def end_orphans() -> None:
    with contextlib.suppress(OSError):  # until there is no child left to wait for
        for _ in range(MAX_GENERATIONS):
            while os.waitpid(-1, os.WNOHANG)[0] != 0:
                pass
            for name in os.listdir("/proc"):
                if name.isdigit() and parent_of(name) == os.getpid():
                    with contextlib.suppress(OSError):  # the other thread has just waited for it
                        os.kill(int(name), signal.SIGKILL)
                        os.waitpid(int(name), 0)


def parent_of(process: str) -> int:
    try:
        with open(f"/proc/{process}/stat", "rb") as file:
            return int(file.read().rpartition(b")")[2].split()[1])
    except (OSError, IndexError):
        return 0


def silence() -> None:
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    os.close(nothing)


def main() -> NoReturn:
    """The arguments are the interpreter's temporary folder, the code that started it, and perhaps "once"."""
    home, bootstrap, *once = sys.argv[1:]
    imports.install()
    if once:
        request = json.load(sys.stdin)
        silence()
        script.run(home, request)
    server = Server(home, [sys.executable, "-c", bootstrap, home, bootstrap])
    silence()
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setsid()  # Ctrl-C is for flare, which then ends this in good order
    if sys.platform == "linux":
        adopt_orphans()
    if hasattr(os, "fork"):
        os.chdir(home)
    server.serve()
