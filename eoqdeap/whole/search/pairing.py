"""The menus of neighbouring values from which products trade their shares of the limits."""

import numpy as np

from eoqdeap.core.arrays import Floats, Genes
from eoqdeap.core.chance import Stream, below, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.model import Account
from eoqdeap.core.pairing import MENU, MOVES_AT_ONCE, TRIES_PER_MOVE, pair_options
from eoqdeap.whole.kernels import excess
from eoqdeap.whole.search.costing import NO_VALUE
from eoqdeap.whole.search.ledger import OVERDRAWN, STRICT, Ledger, judge, keep, shared_block
from eoqdeap.whole.search.session import Session
from eoqdeap.whole.search.stairs import Stairs
from eoqdeap.whole.space import place_of, stepped, value_at

REACH = 0.1


def trade_in_pairs(
    session: Session, stairs: Stairs, genes: Genes, moves: int, stream: Stream, account: Account
) -> None:
    """Pairs are chosen as if their changes added up, and kept only if the plan really gains."""
    ledger, layout = session.ledger, session.machine.model.layout
    size, limits = layout.size, len(ledger.code.limits)
    menus, room = np.zeros((size * MENU, 1 + limits + len(layout.each))), np.zeros(limits)
    if stairs:
        ledger.genes[:] = genes
        stairs.release()
        session.run(account, STRICT, judge, size)
        stairs.hold()
    for left in range(moves, 0, -MOVES_AT_ONCE):
        ledger.genes[:], chosen = genes, MENU * np.arange(size)
        before = session.run(account, STRICT, _fill_menus, menus, room, stream)
        if before >= NO_VALUE:
            return
        tries = TRIES_PER_MOVE * min(left, MOVES_AT_ONCE) * size
        pair_options(menus, chosen, room, np.ones(limits), tries, stream)
        layout.table(ledger.genes)[:] = menus[chosen, 1 + limits :].T
        if (ledger.genes != genes).any() and session.run(account, STRICT, judge, size) < before:
            genes[:] = ledger.genes


@light_kernel
def _fill_menus(ledger: Ledger, menus: Floats, room: Floats, stream: Stream) -> float:
    """A row has a cost, the excess of each limit, and the genes. Returns the plan's merit."""
    code, space, genes, limits = ledger.code, ledger.space, ledger.genes, len(room)
    size, rows = code.facts[0].size, code.facts[0].rows
    merit = judge(ledger, shared_block(ledger))
    keep(ledger, shared_block(ledger))
    for index in range(size):
        _write(ledger, index, menus[index * MENU])
    for limit in range(limits):
        room[limit] = -menus[0, 1 + limit]
    for index in range(size if merit < NO_VALUE else 0):
        own = menus[index * MENU]
        for place in range(1, MENU):
            certain, option = (place - 1) // 2, menus[index * MENU + place]
            if certain < rows:  # first its nearest neighbours
                gene = certain * size + index
                genes[gene] = value_at(
                    space, gene, place_of(space, gene, genes[gene]) + 2 * (place % 2) - 1
                )
            else:
                certain = below(stream, rows)
                for row in range(rows):
                    if row == certain or uniform(stream) < 0.4:
                        gene = row * size + index
                        genes[gene] = stepped(space, gene, genes[gene], REACH, stream)
            sound = judge(ledger, index) < NO_VALUE
            _write(ledger, index, option)
            if not sound or ledger.tried[OVERDRAWN, index] > ledger.kept[OVERDRAWN, index]:
                for field in range(len(option)):
                    option[field] = own[field]
            for row in range(rows):
                genes[row * size + index] = own[1 + limits + row]
    return merit


@light_kernel
def _write(ledger: Ledger, index: int, option: Floats) -> None:
    code = ledger.code
    facts, limits = code.facts[0], len(code.limits)
    option[0] = ledger.state[0].cost
    for limit in range(limits):
        option[1 + limit] = 0.0 if code.limits[limit].each else excess(code, limit, 0)[0]
    for row in range(facts.rows):
        option[1 + limits + row] = ledger.genes[row * facts.size + index]
