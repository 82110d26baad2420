"""Warnings about a whole model that is legal, but probably not what was meant."""

from collections.abc import Iterable

from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.core.tolerance import FORGIVEN
from eoqdeap.remarks import Remarks
from eoqdeap.text import quote, some
from eoqdeap.whole.checks import names_in, results_named
from eoqdeap.whole.function import arguments_of
from eoqdeap.whole.keys import ModelKeys
from eoqdeap.whole.program import Program

log = Remarks(__name__)


def warn_about_model(model: ModelKeys, source: object, needed: Iterable[str] = ()) -> None:
    """The `needed` data are in use, though no formula of the model may name them."""
    arguments = arguments_of(model)
    named = {*names_in(model), *arguments, *needed}
    data = dict.fromkeys([*model.data, *model.own_data])
    if idle := [quote(name) for name in data if name not in named]:
        log.warning("%s: no formula uses the data %s", source, some(idle))
    for name in model.data if model.products else ():
        if all(name in product.data for product in model.products):
            log.warning(
                "%s: every product has its own %s, so the shared value has no effect",
                source,
                quote(name),
            )
    for name, amount in Program(model, dict.fromkeys(results_named(model), False)).amounts.items():
        if amount and abs(amount) < 1e3 * FORGIVEN:
            log.warning(
                "%s: the limit %s is only %g, and any limit may be passed by %g; multiply both of "
                "its sides by a large number", source, quote(name), amount, FORGIVEN,
            )  # fmt: skip
    texts = [*(objective.text for objective in model.objectives), *model.limits.values()]
    bearing = {*arguments, *(word for text in texts for word in words_in(text))}
    for name, text in reversed(model.define.items()):
        bearing.update(words_in(text) if name in bearing else ())
    if idle := [quote(name) for name in model.decisions if name not in bearing]:
        log.warning(
            "%s: neither the objective nor a limit depends on the decision %s, so any value will "
            "do", source, some(idle),
        )  # fmt: skip


def warn_of_lack(example: str, source: object) -> None:
    if example:
        log.warning(
            "%s: plans at which a formula has no value are not allowed. For example, %s",
            source,
            example,
        )


def warn_of_noise() -> None:
    log.warning(
        "the model's function gave other values when the best plan was priced again, so the "
        "search has been misled by noise. Use the same seed for its random numbers in every call"
    )


def warn_of_no_progress(model: ModelKeys, algorithm: str) -> None:
    """Among whole numbers alone, the first plan may well be the best."""
    if model.limits and any(domain.real for domain in model.decisions.values()):
        log.warning(
            "%s never improved on the first feasible plan. Limits that leave no room, such as an "
            "equation, can cause that", algorithm,
        )  # fmt: skip
