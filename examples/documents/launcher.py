"""For the crash test: runs the application as a process that kills itself at a chosen step.

A step is the moment before or after a call to Rolegate or a commit. The application knows nothing of this.
"""

import multiprocessing
import os
import runpy
import signal
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from rolegate import Client
from sqlalchemy.engine.default import DefaultDialect

# A start is a fork of a process that has imported only the libraries, since importing them takes over a second.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    ["fastapi", "rolegate.sqlalchemy", "sqlalchemy.dialects.sqlite", "uvicorn", "uvicorn.protocols.http.auto"]
)


class KillSwitch:
    """Counts steps down, in memory that the test and the application share."""

    def __init__(self) -> None:
        self.steps_left = PROCESSES.RawValue("i", 0)
        self.last_step = PROCESSES.RawArray("c", 100)

    def step(self, name: str) -> None:
        if self.steps_left.value == 0:
            return
        self.steps_left.value -= 1
        if self.steps_left.value == 0:
            self.last_step.value = name.encode()
            os.kill(os.getpid(), signal.SIGKILL)

    def surround(self, owner: type, method: str, describe: Callable[..., str]) -> None:
        original = getattr(owner, method)

        def with_steps(*arguments: Any) -> Any:
            name = describe(*arguments)
            self.step(f"before {name}")
            try:
                return original(*arguments)
            finally:
                self.step(f"after {name}")

        setattr(owner, method, with_steps)


def serve(folder: Path, environment: dict[str, str], switch: KillSwitch, output: Connection) -> None:
    switch.surround(Client, "_call", lambda _client, path, *_: path.rpartition("/")[2])
    switch.surround(DefaultDialect, "do_commit", lambda *_: "the commit")
    os.environ.update(environment)
    os.dup2(output.fileno(), sys.stdout.fileno())
    sys.path.insert(0, str(folder))
    runpy.run_module("app", run_name="__main__")


class Application:
    """The package `app` in a folder."""

    def __init__(self, folder: Path, environment: dict[str, str]) -> None:
        self.folder = folder
        self.environment = environment | {"PORT": "0"}
        self.switch = KillSwitch()

    def start(self) -> str:
        """Returns its URL."""
        reader, writer = PROCESSES.Pipe(duplex=False)
        arguments = (self.folder, self.environment, self.switch, writer)
        self.process = PROCESSES.Process(target=serve, args=arguments, daemon=True)
        self.process.start()
        writer.close()
        with reader, open(reader.fileno(), closefd=False) as output:
            line = output.readline()
        assert line, "the application did not start"
        return line.split()[-1]

    def kill_at(self, step: int) -> None:
        """Steps count from 1. With 0, it is not killed."""
        self.switch.steps_left.value = step

    def wait_for_death(self) -> str:
        """Returns the name of the step at which it was killed."""
        self.process.join(60)
        assert self.process.exitcode == -signal.SIGKILL, f"the application's exit code is {self.process.exitcode}"
        return str(self.switch.last_step.value.decode())

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
