"""A study's results under the labels that its algorithms and groups have in a report."""

from dataclasses import replace

from eoqdeap.study.results import Results


def labelled(results: Results) -> Results:
    """The same object, if nothing has a label."""
    configs, groups = (results.setup.get(key, {}) for key in ("algorithms", "group_labels"))
    labels = {name: config["label"] for name, config in configs.items() if "label" in config}
    if not (labels or groups):
        return results
    runs = [
        replace(
            run,
            algorithm=labels.get(run.algorithm, run.algorithm),
            group=groups.get(run.group, run.group),
        )
        for run in results.runs
    ]
    configs = {labels.get(name, name): config for name, config in configs.items()}
    return replace(results, runs=runs, setup=results.setup | {"algorithms": configs})
