"""A worker process: `python -m` this module with its name and the broker's two ports."""

import fcntl
import os
import signal
import sys
import threading


def die_with_parent() -> None:
    """Kill this process and its children once the pipe on standard input closes."""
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


def main(name: str, task_port: str, info_port: str) -> None:
    die_with_parent()
    from eoqdeap.search.warm_up import warm_up
    from eoqdeap.study.backends.scoop_internals import serve

    warm_up()  # before the first job, whose timeout must not pay for it
    serve(name, int(task_port), int(info_port))


if __name__ == "__main__":
    main(*sys.argv[1:])
