"""A real Dask cluster on loopback, for the benchmarks and the tests."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Self

import psutil

ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
PATIENCE = 120  # seconds for the scheduler to start


class Cluster:
    """A scheduler and the workers that are added, each in a folder of its own."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._processes = folder, list[psutil.Popen]()

    def __enter__(self) -> Self:
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        note, deadline = self._folder / "dask-0" / "address.json", time.monotonic() + PATIENCE
        while not (note.exists() and note.read_text().strip().endswith("}")):
            if time.monotonic() > deadline:
                self.__exit__()
                raise TimeoutError("Dask's scheduler did not start")
            time.sleep(0.05)
        self.address: str = json.loads(note.read_text())["address"]
        return self

    def __exit__(self, *error: object) -> None:
        for process in self._processes:
            if process.poll() is None:
                process.kill()
            process.wait()

    def add_worker(self, threads: int = 1, **environment: str) -> psutil.Popen:
        options = "--nthreads", str(threads), "--no-nanny", "--local-directory", "."
        return self._start("worker", self.address, *options, **environment)

    def _start(self, *arguments: str, **environment: str) -> psutil.Popen:
        folder = self._folder / f"dask-{len(self._processes)}"
        folder.mkdir()
        line = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
        options = {"cwd": folder, "env": os.environ | environment, "stderr": subprocess.DEVNULL}
        self._processes.append(psutil.Popen(line, **options))
        return self._processes[-1]
