"""A plan that lies well within the limits, and the way to it."""

import numpy as np

from eoqdeap.core.arrays import Genes
from eoqdeap.core.chance import Stream, stream_of, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.model import Account
from eoqdeap.whole.search.costing import NO_VALUE
from eoqdeap.whole.search.descent import NOTHING, reset_strides, sweep
from eoqdeap.whole.search.ledger import (
    LEAN,
    STRICT,
    Ledger,
    discard,
    genes_of,
    judge,
    keep,
    shared_block,
)
from eoqdeap.whole.search.session import Session
from eoqdeap.whole.space import nearest, random_value

AIM = 0.5  # the share of each limit that a lean plan tries to leave free
LEAST_SWEEPS, MOST_SWEEPS = 3, 80
PULLS = 24
DRAWS = 100  # for a block in which a formula has no value


def lean_plan(session: Session, start: Genes, account: Account) -> tuple[Genes, bool]:
    """The plan, and whether it is feasible. A limit that stays broken gains weight."""
    ledger, rng = session.ledger, np.random.default_rng(0)
    ledger.genes[:], ledger.prices[:] = start, AIM
    for number in range(MOST_SWEEPS):
        if number % 10 == 0:
            session.run(account, LEAN, seek_values, stream_of(rng))
            reset_strides(ledger, 0.3)
        stiffness = 1.1 ** max(number - 20, 0) / AIM
        rate, adapts = 0.5 * (number >= LEAST_SWEEPS), number >= LEAST_SWEEPS
        gain = session.run(
            account, LEAN, sweep, stiffness, 1e-3, adapts, rate, NOTHING, stream_of(rng)
        )
        if number + 1 >= LEAST_SWEEPS or not gain:
            session.run(account, STRICT, judge, session.machine.model.layout.size)
            if session.state["fits"]:
                break
    return ledger.genes.copy(), bool(session.state["fits"])


@light_kernel
def pull(ledger: Ledger, lean: Genes, limited: Genes, strength: float, stream: Stream) -> None:
    """Move the genes towards the lean plan, in growing pulls, until they fit.

    Those that are not `limited` follow only if a formula has no value.
    """
    genes, exact = ledger.genes, ledger.spare[0]
    for gene, value in enumerate(genes):
        exact[gene] = value
    for number in range(PULLS + 1):
        lacks_value = judge(ledger, shared_block(ledger)) >= NO_VALUE
        if ledger.state[0].fits or ledger.state[0].halted:
            return
        for gene in range(len(genes)):
            if limited[gene] or lacks_value:
                share = 1.0 if number == PULLS else uniform(stream) * min(1, strength * 1.5**number)
                exact[gene] += share * (lean[gene] - exact[gene])
                genes[gene] = lean[gene] if share == 1 else nearest(ledger.space, gene, exact[gene])


@light_kernel
def seek_values(ledger: Ledger, stream: Stream) -> None:
    """Where a formula has no value, nothing shows the way, so each block draws until it has one."""
    whole, genes, before = shared_block(ledger), ledger.genes, ledger.spare[0]
    merit = judge(ledger, whole)
    keep(ledger, whole)
    for block in range(whole, -1, -1):
        first, spacing, count = genes_of(ledger, block)
        members = range(first, first + count * spacing, spacing)
        for _ in range(DRAWS if count and merit >= NO_VALUE else 0):
            for gene in members:
                before[gene], genes[gene] = genes[gene], random_value(ledger.space, gene, stream)
            reached = judge(ledger, block)
            if reached < merit:
                keep(ledger, block)
                merit = reached
                break
            for gene in members:
                genes[gene] = before[gene]
            discard(ledger, block)
