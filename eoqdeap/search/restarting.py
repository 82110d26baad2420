"""Restart a generator from a key, in less time than an operator takes."""

import ctypes
from collections.abc import Callable
from functools import partial
from struct import Struct
from typing import Any

import numpy as np

# Takes 0, for "no spare 32 bits", and the state's low and high half as signed numbers.
Restart = Callable[[int, int, int], object]
_PROBE = 1, 0x0123456789ABCDEF, 0x1032547698BADCFE


def restarter(generator: np.random.BitGenerator) -> Restart:
    """Good for as long as this PCG64 lives.

    NumPy's setter takes longer than a mutation. So the state is written in place, provided that
    what the setter writes is found in the object's memory just as expected.
    """
    before = generator.state
    set_state(generator, *_PROBE)
    memory = ctypes.string_at(id(generator), type(generator).__basicsize__)
    generator.state = before
    for layout in map(Struct, ("<qqq", "<q8xqq")):
        if (place := memory.find(layout.pack(*_PROBE))) >= 0:
            state = (ctypes.c_char * layout.size).from_address(id(generator) + place)
            return partial(layout.pack_into, state, 0)
    return partial(set_state, generator)


def set_state(generator: np.random.BitGenerator, has_spare: int, low: int, high: int) -> None:
    state: dict[str, Any] = dict(generator.state, has_uint32=has_spare, uinteger=0)
    state["state"]["state"] = high % 2**64 << 64 | low % 2**64
    generator.state = state
