"""Write a tuned algorithm as a file that still works once it has been moved."""

import importlib.util
import logging
import os
import sys
from pathlib import Path

from eoqdeap.files.disk import write_file
from eoqdeap.search.algorithm import Algorithm
from eoqdeap.search.config import COPIES
from eoqdeap.search.operator import Operator
from eoqdeap.study.folder import as_toml
from eoqdeap.text import quote

log = logging.getLogger(__name__)


def write_algorithm(algorithm: Algorithm, path: Path) -> None:
    copies: dict[str, str] = {}

    def spell(operator: Operator) -> str:
        if operator.given is not None:
            return _importable(operator)
        if operator.file is None or operator.source is None:
            return operator.use
        name = os.path.relpath(operator.file, path.resolve().parent)
        copies[name] = importlib.util.decode_source(operator.source)
        return f"{name}:{operator.label}"

    text = as_toml(algorithm.as_config(spell))
    if copies:
        text += "\n# Copies of the operators' files. A copy is used if its file is not found.\n"
        text += as_toml({COPIES: copies}, multiline=True)
    write_file(path, text)


def _importable(operator: Operator) -> str:
    module, name = (getattr(operator.given, key, "") for key in ("__module__", "__qualname__"))
    if module != "__main__" and getattr(sys.modules.get(module), name, None) is operator.given:
        return f"{module}:{name}"
    log.warning(
        "%s cannot be imported from a module: name its file in the algorithm file",
        quote(operator.label),
    )
    return operator.use
