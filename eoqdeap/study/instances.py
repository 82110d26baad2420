"""From an experiment's [[problems]] to its cases: read, or drawn until they have a plan."""

import logging
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from eoqdeap import limits
from eoqdeap.core.formulas.grammar import words_in
from eoqdeap.errors import InfeasibleError, InputError, UndecidedError
from eoqdeap.exact.solver import prove
from eoqdeap.files.defaults import Keys
from eoqdeap.files.products.own import data_named
from eoqdeap.files.tables.dialect import Dialect
from eoqdeap.model.advice import warn_about_formulas
from eoqdeap.model.problem import Problem
from eoqdeap.problems import AnyProblem, can_be_proven
from eoqdeap.search.code import ModelFunction
from eoqdeap.search.config import errors_at
from eoqdeap.search.loading import read_problem
from eoqdeap.search.warm_up import compile_once, parts_to_prove
from eoqdeap.study.case import Case, Origin
from eoqdeap.study.digests import derive_seed
from eoqdeap.study.drafts import DRAWN_KEYS, Draft, read_model_keys
from eoqdeap.study.generating import generate, with_binding_capacity
from eoqdeap.study.sources import Generated, ProblemSource
from eoqdeap.text import count, quote, some, suggest
from eoqdeap.whole.advice import warn_about_model

log = logging.getLogger(__name__)

ANY_PLAN = 1e9  # as a gap: the proof ends with its first feasible plan


def cases_of(
    sources: Sequence[ProblemSource], seed: int, folder: Path, inputs: list[Path]
) -> Iterator[Case]:
    made: Counter[str] = Counter()
    for source in sources:
        if source.file is not None:
            problem, files = read_problem(
                folder / source.file, {"function": source.function}, Dialect(), folder
            )
            inputs += files
            yield Case(source.name or Path(source.file).stem, source.group or "", problem)
        elif source.problem is not None:
            made["problem"] += not source.name
            name = source.name or f"problem-{made['problem']:02}"
            yield Case(name, source.group or "", source.problem)
        elif batch := source.generate:
            drawer, cases = _Drawer(source, batch, folder, inputs), []
            for size in batch.in_turn:
                made[source.stem] += 1
                name = f"{source.stem}-{made[source.stem]:02}"
                with errors_at(f"problem {quote(name)}"):
                    its_seed = derive_seed(seed if batch.seed is None else batch.seed, name)
                    cases.append(drawer.case(name, size, its_seed))
            drawer.advise(cases)
            yield from cases


class _Drawer:
    """Makes the problems of one entry."""

    def __init__(
        self, source: ProblemSource, batch: Generated, folder: Path, inputs: list[Path]
    ) -> None:
        self._source, self._batch = source, batch
        function = source.function and ModelFunction.named(source.function, folder)
        inputs += [function.file] if function and function.file else []
        self._model = (
            read_model_keys(folder / source.model, function, inputs) if source.model else {}
        )
        self._listed: Sequence[Keys] = self._model.get("products", ())
        self._from_generator = "decisions" not in self._model and not self._listed
        self._varies = self._from_generator or any(its.is_random for its in source.data.values())
        if self._from_generator and not batch.offered:
            raise InputError(f"generate: {source.model} lists no products, so give `sizes`")
        if not self._from_generator and batch.kind != "steady":
            raise InputError(f"generate: kind: {source.model} decides the kind of demand")
        if not self._varies and len(set(batch.in_turn)) < len(batch.in_turn):
            raise InputError(
                f"nothing of {source.model} is drawn, so its problems of one size would all be "
                "the same; give ranges under `data`, as in data = { demand = [500, 1500] }"
            )

    def case(self, name: str, size: int, seed: int) -> Case:
        source, tries = self._source, limits.DRAWS if self._varies else 1
        if not (source.adds_anything or source.model):
            problem: AnyProblem = generate(size, seed, self._batch.kind)
            return Case(name, source.group or "", problem, Origin(from_generator=True))
        for redraws in range(tries):
            its_seed = derive_seed(seed, redraws) if redraws else seed
            draft = self._draft(size, its_seed)
            try:
                problem = self._feasible(draft, its_seed)
            except InfeasibleError as error:
                cause = error
                continue
            origin = Origin(self._from_generator, source.data, source.shares(draft), redraws)
            return Case(name, source.group or "", problem, origin)
        which = f"none of {tries} draws has a" if tries > 1 else "it has no"
        raise InfeasibleError(
            f"problem {quote(name)}: {which} feasible plan; loosen the limits, or change the "
            f"ranges under `data`. In the last draw: {cause}"
        )

    def _draft(self, size: int, seed: int) -> Draft:
        if self._from_generator:
            generated = generate(size, seed, self._batch.kind).model_dump()
            return self._source.draft(generated, self._model | {"products": generated["products"]})
        listed = self._listed or [{}]
        products = [listed[at % len(listed)] | {"name": f"P{at + 1}"} for at in range(size)]
        return self._source.draft(self._model, {"products": products or self._listed})

    def _feasible(self, draft: Draft, seed: int) -> AnyProblem:
        source = self._source
        try:
            problem = source.filled(draft, seed)
        except UndecidedError as error:
            raise InputError(
                "a limit that is given as a share needs the best plan without that limit, but "
                f"{error}"
            ) from None
        is_stated = "capacity" in self._model or "capacity" in source.data
        changes_products = any(map(draft.is_key, source.data))
        if (
            isinstance(problem, Problem)
            and self._from_generator
            and changes_products
            and not is_stated
        ):
            problem = with_binding_capacity(problem, seed)
        is_limited = draft.keys.get("limits") or changes_products or source.model
        if is_limited and can_be_proven(problem):
            compile_once(*parts_to_prove(problem))
            with suppress(UndecidedError):  # only what is proven infeasible is thrown away
                prove(problem, ANY_PLAN)
        return problem

    def advise(self, cases: list[Case]) -> None:
        source, batch, last = self._source, self._batch, cases[-1]
        where = f"problem {quote(last.name)}"
        needed = {word for draw in source.data.values() for word in words_in(draw.formula)}
        if isinstance(last.problem, Problem):
            _warn_about_names(last.problem, source.data, needed, where)
        else:
            warn_about_model(last.problem, where, needed)
        own = dict.fromkeys(name for product in self._listed for name in product.get("data", ()))
        if kept := [quote(name) for name in own if name not in source.data]:
            log.warning(
                "`data` lacks %s, so the products take those values in turn from %s",
                some(kept), source.model,
            )  # fmt: skip
        if redraws := sum(case.origin.redraws for case in cases if case.origin):
            log.warning(
                "%s: %s had no feasible plan, so others were drawn",
                source.stem,
                count(redraws, "draw"),
            )
        if len(cases) < len(batch.offered):
            log.warning(
                "generate takes the sizes from %d to %d in turn, so its %s reach only %d "
                "products; raise count, or list the `sizes` that you want",
                batch.offered[0], batch.offered[-1], count(len(cases), "problem"),
                batch.in_turn[-1],
            )  # fmt: skip


def _warn_about_names(
    problem: Problem, drawn: Collection[str], needed: set[str], where: str
) -> None:
    if problem.has_formulas:
        warn_about_formulas(problem, where)
    named = data_named(dict(problem))
    for name in drawn:
        if name in named and name in DRAWN_KEYS:
            log.warning(
                "data: a formula names %s, so it is drawn as a datum of your own, and the "
                "built-in key of that name is left alone", quote(name),
            )  # fmt: skip
        elif name not in {*named, *needed, *DRAWN_KEYS}:
            log.warning(
                "data: %s has no effect, since it is no built-in key and no formula names it; %s",
                quote(name), suggest(name, [*sorted(named), *DRAWN_KEYS]),
            )  # fmt: skip
