"""A study's models for its paper: decisions, objectives, limits and data, as equations."""

from collections.abc import Iterator, Mapping
from typing import Any

from eoqdeap.core.formulas.grammar import differs_by_product, parse, parse_sides, words_in
from eoqdeap.model.variants import SETTINGS
from eoqdeap.report.documents.built_in_statement import (
    CYCLE_COST,
    SYMBOLS,
    WEIGHT,
    cost_name,
    written_out,
)
from eoqdeap.report.documents.latex_math import Typesetter, numeral
from eoqdeap.report.documents.latex_text import escaped
from eoqdeap.report.formats import listing, titled
from eoqdeap.report.statement import Part, Statement, is_random, statements
from eoqdeap.text import count, figure, some

MOST_MODELS = 3  # the supplement's table has all
LISTED = {"price": "price", "grace_days": "days of credit"}  # in a price list
_BREAKING = r"\raggedright\hangindent=1.5em\lineskip=4pt\lineskiplimit=3pt\hyphenpenalty=2000\relax"


def model_source(setup: Mapping[str, Any]) -> str:
    """Empty if the study's folder records too little, as that of an older release does."""
    models = statements(setup)
    if not models or not all("own" in f for its in models for f in its.problems.values()):
        return ""
    paragraphs = []
    for model in models[:MOST_MODELS]:
        heading = rf"\paragraph{{Of {escaped(some(model.problems, 3))}.}}" * (len(models) > 1)
        paragraphs.append("\n".join(filter(None, [heading, *_Writer(model).lines()])))
    if rest := len(models[MOST_MODELS:]):
        paragraphs.append(f"The supplement states {count(rest, 'further model')}.")
    return "% Needs \\usepackage{amsmath,amssymb}\n" + "\n\n".join(paragraphs) + "\n"


class _Writer:
    def __init__(self, model: Statement) -> None:
        self._model, self._draws = model, model.agreed("draws")
        self._parts = list(model.parts) if model.is_whole else written_out(model)
        self._data, self._amounts = model.ends("data"), model.ends("amounts")
        texts = [part.text for part in self._parts if part.kind not in ("decision", "function")]
        texts += [draw.get("formula", "") for draw in self._draws.values()]
        self._named = dict.fromkeys(word for text in texts for word in words_in(text))
        theirs = {*self._data, *(part.name for part in model.parts)}
        self._own, self._symbols = set(model.names("own")), dict[str, str]()
        if not model.is_whole:
            ours = SYMBOLS.keys() - self._data.keys()
            self._symbols = {
                name: SYMBOLS[name][0] for name in ours if SYMBOLS[name][0] not in theirs
            }
            # These have no name that a reader would know.
            self._symbols = {n: f"{SYMBOLS[n][0]}_0" for n in (WEIGHT, CYCLE_COST)} | self._symbols
            self._symbols |= {cost_name(cost): cost.name for cost in model.of_kind("cost")}
            self._own |= {*ours, *model.ends("keys"), *map(cost_name, model.of_kind("cost"))}
            self._own -= set(SETTINGS) - {"holding_rate"}
            self._own -= {
                name
                for name, draw in self._draws.items()
                if "formula" not in draw and draw.get("shared", name in SETTINGS)
            }
        for kind, name, text in model.parts:
            if kind == "definition" and differs_by_product(parse(text, sums=True).steps, self._own):
                self._own.add(name)
        index = next((letter for letter in "ijkm" if letter not in theirs), r"\iota")
        self._math = Typesetter(self._own, self._symbols, index, "N" if "n" in theirs else "n")

    def lines(self) -> Iterator[str]:
        yield self._decisions()
        objectives = [part for part in self._parts if part.kind in ("minimize", "maximize")]
        names = listing(list(map(_in_italics, objectives)))
        yield f"The objective{'s are' if len(objectives) > 1 else ' is'} {names}:"
        for kind, _, text in objectives:
            yield _equation(rf"\{kind[:3]}\; {self._math.formula(text)}")
        if limits := [part for part in self._parts if part.kind == "limit"]:
            yield f"subject to the limit{'s' * (len(limits) > 1)}"
            yield listing(list(map(_in_italics, limits)), len(limits)) + ":"
            yield from map(_equation, map(self._limit, limits))
        if defined := [part for part in self._parts if part.kind == "definition"]:
            yield "where"
            # Short definitions share a line.
            equals = [
                f"{self._math.name(n)} = {self._math.formula(text)}" for _, n, text in defined
            ]
            own = [self._is_brief(part) for part in defined]
            yield from (_equation(its) for its, brief in zip(equals, own, strict=True) if not brief)
            if brief := [
                f"{{{its}}}" for its, is_brief in zip(equals, own, strict=True) if is_brief
            ]:
                yield _equation(r",\allowbreak\quad ".join(brief))
        yield from filter(None, [self._meanings(), "\n" + self._ranges()])

    def _is_brief(self, part: Part) -> bool:
        return part not in self._model.parts and part.name in SYMBOLS and "_" not in part.name

    def _decisions(self) -> str:
        math, model = self._math, self._model
        each = rf"for each product ${math.index} = 1, \dots, {math.size}$"
        if not model.is_whole:
            order, backorder = (f"${math.name(name)}$" for name in ("order", "backorder"))
            return (
                f"A plan chooses two whole numbers {each}: the order quantity {order}, within the "
                f"supplier's terms and the longest cycle, and the deepest backorder {backorder}"
                + f", from 0 to ${math.name('good')}$" * (model.names("demand") == ["steady"])
                + "."
                + (
                    f" It also chooses the days between each supplier's orders, among "
                    f"${_set(sorted(map(float, model.names('intervals'))))}$ where allowed."
                )
                * ("chosen intervals" in model.names("features"))
            )
        [domains, *_] = (facts["domains"] for facts in model.problems.values())
        chosen: dict[bool, list[str]] = {}
        for name, domain in domains.items():
            chosen.setdefault(name in self._own, []).append(self._domain(name, domain))
        clauses = [listing(its, len(its)) + f" {each}" * own for own, its in chosen.items()]
        return f"A plan chooses {'; and '.join(clauses)}."

    def _domain(self, name: str, domain: Mapping[str, Any]) -> str:
        symbol = self._math.name(name)
        if values := domain.get("values"):
            return rf"${symbol} \in {_set(values)}$"
        low, high = (self._math.formula(domain[key]) for key in ("low", "high"))
        within = rf"${symbol} \in [{low},\allowbreak {high}]$"
        if "step" in domain:
            return f"{within} in steps of ${self._math.formula(domain['step'])}$"
        return f"a {'real' if 'real' in domain else 'whole'} number {within}"

    def _limit(self, part: Part) -> str:
        text = part.text + " 0" * (part.name in self._amounts)
        source = self._math.limit(text)
        if ends := self._amounts.get(part.name):
            source = source[:-1] + (numeral(ends[0]) if ends[0] == ends[1] else _amount(part.name))
        left, _, right, _ = parse_sides(text)
        for_each = any(differs_by_product(side.steps, self._own) for side in (left, right))
        return source + rf"\quad \text{{for each }} {self._math.index}" * for_each

    def _meanings(self) -> str:
        keys, told = self._model.ends("keys"), list[str]()
        for name in () if self._model.is_whole else SYMBOLS:
            if name in self._named and name not in ("order", "backorder", *keys.keys() - {"price"}):
                told.append(f"${self._math.name(name)}$ {'is ' * (not told)}{SYMBOLS[name][1]}")
        sentences = [f"Here {listing(told, len(told))}"] * bool(told)
        if "late" in self._named and not self._model.is_whole:
            sentences.append("An invoice that is overdue loses its discount")
        if set(kinds := self._model.names("demand")) - {"steady"}:
            sentences.append(f"The stocks and the cycle follow from {listing(kinds)} demand")
        if "periodic review" in self._model.names("features"):
            sentences.append("Stock with a review period is looked at only that often")
        for _, name, text in self._model.of_kind("function"):
            sentences.append(f"Other values come from {escaped(name)}, which is {escaped(text)}")
        sentences += map(titled, self._math.notation.values())
        return " ".join(f"{sentence}." for sentence in sentences)

    def _ranges(self) -> str:
        keys = self._model.ends("keys")
        shown = {
            name: ends
            for name, ends in keys.items()
            if name in {*self._named, *self._draws} and (name not in LISTED or name in self._draws)
        }
        ranges: dict[bool, list[str]] = {}
        for name, ends in (shown | self._data).items():
            words = f"{SYMBOLS[name][1]} " if name in shown and name in SYMBOLS else ""
            draw = self._draws.get(name, {})
            is_drawn = is_random(draw)
            stated = self._draw(draw) if draw else _within(ends)
            symbol = self._math.name(name)
            if name in shown and name in LISTED:
                words, symbol = f"the first tier's {LISTED[name]} ", ""
            ranges.setdefault(is_drawn, []).append(f"{words}${symbol} {stated}$")
        for key, words in LISTED.items():
            if key in keys:
                ranges.setdefault(False, []).append(f"listed {words} ${_within(keys[key])}$")
        sentences = []
        if drawn := ranges.get(True):
            sentences.append(f"The data were drawn uniformly: {listing(drawn, len(drawn))}")
        if others := ranges.get(False):
            opening = "The other data are" if drawn else "Over all problems, the data are"
            sentences.append(f"{opening} {listing(others, len(others))}")
        disputed = [f"${self._math.name(name)}$" for name in self._model.disputed("draws")]
        disputed += [f"the limit on {escaped(name)}" for name in self._model.disputed("shares")]
        if disputed:
            rules = "The rules for " + listing(disputed, len(disputed))
            sentences.append(f"{rules} differ between the problems, and are in the supplement")
        shares = self._model.agreed("shares")
        objectives = [part.name for part in self._parts if part.kind in ("minimize", "maximize")]
        best = f"the best plan in {escaped(objectives[0])}" if objectives[1:] else "the best plan"
        is_alone = len(shares) + len(self._model.disputed("shares")) == 1
        dropped = "it" if is_alone else "any of the limits that are given as shares"
        for name in shares | self._amounts:
            if name in shares:
                sentences.append(
                    f"The limit on {escaped(name)} is {figure(shares[name])}\\% of what {best} "
                    f"uses without {dropped if self._model.is_whole else 'any limits'}"
                )
            if (ends := self._amounts.get(name, (0, 0)))[0] < ends[1]:
                told = f"${_amount(name)} {_within(ends)}$"
                sentences += [f"{sentences.pop()}, so that {told}" if name in shares else told]
        return " ".join(f"{sentence}." for sentence in sentences)

    def _draw(self, draw: Mapping[str, Any]) -> str:
        if "formula" in draw:
            return f"= {self._math.formula(draw['formula'])}"
        if values := draw.get("values"):
            return rf"\in {_set(values)}" if len(values) > 1 else f"= {numeral(values[0])}"
        low, high, step = draw["from"], draw["to"], draw.get("step", 1)
        if "real" in draw:
            return _within((low, high))
        last = low + step * int((high - low) / step + 1e-9)
        ends = sorted({float(f"{end:.12g}") for end in (low, min(low + step, last), last)})
        return rf"\in {_set(ends, skips=last - low > 2.5 * step)}"


def _equation(source: str) -> str:
    """In a paragraph of its own, so that it breaks where the column ends."""
    line = rf"{_BREAKING} $\displaystyle {source}$"
    return rf"\begin{{equation}}\parbox{{0.88\linewidth}}{{{line}}}\end{{equation}}"


def _in_italics(part: Part) -> str:
    return rf"\emph{{{escaped(part.name)}}}"


def _amount(limit: str) -> str:
    return rf"L_{{\text{{{escaped(limit)}}}}}"


def _within(ends: tuple[float, float]) -> str:
    low, high = map(numeral, ends)
    return f"= {low}" if low == high else rf"\in [{low}, {high}]"


def _set(values: list[float], *, skips: bool = False) -> str:
    listed = list(map(numeral, values))
    listed[-1:] = [r"\dots"] * skips + listed[-1:]
    return r"\{" + r",\allowbreak ".join(listed) + r"\}"
