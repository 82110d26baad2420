"""A worker process: `python -m` this module with its name, the broker's ports and the parts."""

import sys

from eoqdeap.children import die_with_parent


def main(name: str, task_port: str, info_port: str, *parts: str) -> None:
    die_with_parent()
    from eoqdeap.search.warm_up import warm_up
    from eoqdeap.study.backends.scoop_internals import serve

    warm_up(*parts)
    serve(name, int(task_port), int(info_port))


if __name__ == "__main__":
    main(*sys.argv[1:])
