"""A walk among plans by the Metropolis rule, one block of genes at a time."""

import math

import numpy as np

from eoqdeap.core.arrays import Floats, Genes, Plans
from eoqdeap.core.chance import Drawing, Stream, accepts, below, uniform
from eoqdeap.core.jit import light_kernel
from eoqdeap.core.model import Account
from eoqdeap.whole.search.costing import NO_VALUE
from eoqdeap.whole.search.ledger import (
    PRICED,
    RATIO,
    Ledger,
    copy_genes,
    discard,
    genes_of,
    judge,
    keep,
    shared_block,
)
from eoqdeap.whole.search.session import Session
from eoqdeap.whole.space import REAL, place_of, size_of, value_at

SAMPLED_MOVES = 30


class Metropolis(Drawing):
    """A whole model's `Walker`. A move of the shared decisions costs every product again."""

    def __init__(self, session: Session, rng: np.random.Generator, account: Account) -> None:
        super().__init__(rng)
        self._session, self._account, self._best_score = session, account, math.inf
        session.state["watches_moves"] = True

    @property
    def current(self) -> Genes:
        return self._session.ledger.genes

    def walk(
        self, plans: Plans, temperatures: Floats, moves: int, reach: float, *, anew: bool
    ) -> int:
        for genes in plans:
            if anew:
                self.current[:], self._best_score = genes, math.inf
            self._best_score = self._session.run(
                self._account,
                RATIO,
                _walk,
                genes,
                self._best_score,
                temperatures,
                moves,
                reach,
                self.stream,
            )
        return len(plans)

    def typical_rise(self, genes: Genes) -> float:
        self.current[:], changes = genes, np.full(SAMPLED_MOVES, NO_VALUE)
        self._session.run(self._account, PRICED, _sample_changes, changes, self.stream)
        changes = changes[changes < NO_VALUE / 2]
        return float(np.mean(changes)) if len(changes) else 0.0


@light_kernel
def _walk(
    ledger: Ledger,
    best: Genes,
    best_score: float,
    temperatures: Floats,
    moves: int,
    reach: float,
    stream: Stream,
) -> float:
    score = judge(ledger, shared_block(ledger))
    keep(ledger, shared_block(ledger))
    best_score = min(best_score, score)
    for temperature in temperatures:
        for _ in range(moves):
            block = _propose(ledger, reach, stream)
            reached = judge(ledger, block)
            if ledger.state[0].halted:
                return best_score
            if not accepts(reached - score, temperature, uniform(stream)):
                _take_back(ledger, block)
                continue
            keep(ledger, block)
            score = reached
            if score < best_score:
                best_score = score
                copy_genes(ledger.genes, best)
    return best_score


@light_kernel
def _sample_changes(ledger: Ledger, changes: Floats, stream: Stream) -> None:
    """Of the cost alone, by steps of up to a fifth."""
    merit, state = judge(ledger, shared_block(ledger)), ledger.state[0]
    keep(ledger, shared_block(ledger))
    cost = state.cost
    for place in range(len(changes) if merit < NO_VALUE else 0):
        block = _propose(ledger, 0.2, stream)
        if judge(ledger, block) < NO_VALUE:
            changes[place] = abs(state.cost - cost)
        _take_back(ledger, block)


@light_kernel
def _propose(ledger: Ledger, reach: float, stream: Stream) -> int:
    """Step one gene of a block, and each of its others with an even chance. Returns the block."""
    facts, space = ledger.code.facts[0], ledger.space
    block = below(stream, facts.size + (facts.shared > 0)) if facts.rows else facts.size
    first, spacing, count = genes_of(ledger, block)
    certain = below(stream, count)
    for turn in range(count):
        gene = first + turn * spacing
        ledger.spare[0, gene] = value = ledger.genes[gene]
        if turn == certain or uniform(stream) < 0.5:
            move = reach * size_of(space, gene, value) * (2 * uniform(stream) - 1)
            if space.genes[gene].kind != REAL:
                move = math.copysign(
                    1 + math.floor(abs(move)), move if move else uniform(stream) - 0.5
                )
            ledger.genes[gene] = value_at(space, gene, place_of(space, gene, value) + move)
    return block


@light_kernel
def _take_back(ledger: Ledger, block: int) -> None:
    first, spacing, count = genes_of(ledger, block)
    for gene in range(first, first + count * spacing, spacing):
        ledger.genes[gene] = ledger.spare[0, gene]
    discard(ledger, block)
