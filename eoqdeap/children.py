"""Child processes that cannot outlive their parent."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress

STDERR = 2


def can_supervise() -> bool:
    """Children need POSIX, for their process groups."""
    return hasattr(os, "killpg") and hasattr(signal, "SIGKILL") and sys.platform != "win32"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def spare_threads() -> int:
    """For one piece of work. A child has one, and a user may say so in the same way."""
    return 1 if os.environ.get("OMP_NUM_THREADS") == "1" else usable_cores()


def start_python(
    module: str,
    *arguments: str,
    stderr: int = STDERR,
    secrets: Mapping[str, str] | None = None,
    sockets: Sequence[int] = (),
) -> "subprocess.Popen[bytes]":
    """Run one of our modules, in a process group of its own. It must call `die_with_parent`.

    `secrets` go into its environment, which other users cannot read as they can its arguments.
    """
    # A child has one core; and it must find the modules that this process finds.
    environment = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **os.environ}
    environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=stderr,  # what a child prints is no result
        stderr=stderr,
        env={**environment, **(secrets or {})},
        pass_fds=sockets,
        start_new_session=True,
    )


def kill(child: "subprocess.Popen[bytes]") -> int:
    """End a child with all that it has started. Returns its exit status."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)
    with child:
        return child.wait()


def die_with_parent() -> None:
    """Kill this process and its children once the pipe on standard input closes."""
    import fcntl  # POSIX only, and all else here works without it

    # A library could catch KeyboardInterrupt, and leave a child that neither works nor ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if hasattr(fcntl, "F_SETSIG"):
        # On Linux the kernel does it, even while compiled code holds the interpreter.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
