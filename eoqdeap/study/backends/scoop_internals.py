"""All that knows the insides of SCOOP 0.7.2.0.

SCOOP's own launcher listens on every interface, runs long tasks twice, notices a dead worker
after 50 s, and exits 0 whatever happened. So we start its broker and its workers ourselves.
"""

import logging
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import scoop
import zmq
from scoop import _control, _types, futures, utils
from scoop._comm import scoopzmq
from scoop.broker import brokerzmq
from scoop.broker.structs import BrokerInfo

LOOPBACK = "127.0.0.1"
ORIGIN = b"origin"


class Exchange:
    """A SCOOP broker in a thread, and an origin that hands out futures but runs none."""

    def __init__(self) -> None:
        quiet = logging.Logger("scoop", logging.CRITICAL)
        quiet.addHandler(logging.NullHandler())
        # The broker would reconfigure the logging of the whole program.
        usual, utils.initLogging = utils.initLogging, lambda *_, **__: quiet
        try:
            self._broker = brokerzmq.Broker(f"tcp://{LOOPBACK}:*", f"tcp://{LOOPBACK}:*")
        finally:
            utils.initLogging = usual
        # Otherwise a task for a worker that has just died would kill the broker.
        self._broker.task_socket.setsockopt(zmq.ROUTER_MANDATORY, 0)
        self.ports: tuple[int, int] = self._broker.getPorts()
        self._thread = threading.Thread(target=self._broker.run, daemon=True)
        self._thread.start()

        self._context = zmq.Context()
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.setsockopt(zmq.IDENTITY, ORIGIN)
        self._socket.set_hwm(0)
        self._socket.connect(f"tcp://{LOOPBACK}:{self.ports[0]}")

    def submit(self, number: int, function: Callable[[bytes], Any], argument: bytes) -> None:
        scoop.worker = ORIGIN
        future = _types.Future((ORIGIN, 0), function, argument)
        del _control.futureDict[future.id]
        future.id = (ORIGIN, number)
        self._socket.send_multipart([brokerzmq.TASK, str(number).encode(), pickle.dumps(future)])

    def replies(self, seconds: float) -> Iterator[tuple[int, Any, BaseException | None]]:
        """The number, result and exception of each future that is back, waiting for the first."""
        while self._socket.poll(int(1000 * seconds)):
            future = pickle.loads(self._socket.recv_multipart()[1])
            self._broker.assigned_tasks[future.executor[0]].discard(str(future.id[1]).encode())
            yield future.id[1], future.resultValue, future.exceptionValue
            seconds = 0

    def assigned(self, worker: str) -> list[int]:
        """The futures that a worker was given, and whose replies we have not read."""
        return [int(number) for number in self._broker.assigned_tasks[worker.encode()].copy()]

    def dismiss(self, worker: str) -> list[int]:
        """Take back a dead worker's futures. One more may be on its way, so ask again later."""
        with suppress(ValueError, RuntimeError, IndexError):  # the broker's thread shares this
            self._broker.available_workers.remove(worker.encode())
        numbers = self.assigned(worker)
        self._broker.assigned_tasks[worker.encode()] -= {str(n).encode() for n in numbers}
        return numbers

    def close(self) -> None:
        self._socket.send(brokerzmq.SHUTDOWN)
        self._thread.join(timeout=5)
        self._context.destroy(linger=0)


class _Communicator(scoopzmq.ZMQCommunicator):  # type: ignore[misc]
    """Talks to the broker alone, under the name that we chose, and listens on no port."""

    name = b""

    def createZMQSocket(self, kind: int) -> Any:
        socket = super().createZMQSocket(kind)
        if kind == zmq.ROUTER:
            # Its `bind` comes just after SCOOP has named the worker after a random port.
            vars(socket)["bind"] = lambda address: setattr(scoop, "worker", self.name)
        return socket

    def addPeer(self, peer: bytes) -> None:
        """With no peers, replies go through the broker."""

    def _reportFutures(self) -> None:
        """These reports would overwrite the broker's record of who has which future."""


def serve(name: str, task_port: int, info_port: int) -> None:
    """Be a SCOOP worker until the process is killed."""
    scoop.IS_RUNNING, scoop.IS_ORIGIN, scoop.SIZE = True, False, 2
    scoop.BROKER = BrokerInfo(LOOPBACK, task_port, info_port, LOOPBACK)
    scoop.MAIN_MODULE = sys.argv[0]
    scoop.logger = logging.Logger("scoop")
    _Communicator.name = name.encode()
    _types.Communicator = _Communicator
    _types.FutureQueue.askForPreviousFutures = lambda queue: None  # it runs long tasks twice
    futures._startup(None)
