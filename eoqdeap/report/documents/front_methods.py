"""How a study measured its fronts, in words."""

from eoqdeap.report.analysis import Analysis
from eoqdeap.report.documents.references import Citation, Paragraph
from eoqdeap.text import count


def front_methods(analysis: Analysis) -> Paragraph:
    results = analysis.results
    if not results.fronts:
        return []
    text: Paragraph = [
        f"Each run kept an archive of up to {results.setup['points']:,} feasible plans of which "
        "none beats another, and that is its front."
    ]
    pooled, every = len(results.pooled), len(results.fronts)
    if pooled < every:
        where = f"On {count(every - pooled, 'problem')}, the" if pooled else "The"
        text += [
            f" {where} reference front was proven by an exact solver, to within "
            f"{analysis.samples.proof_gap:g}: all of it, or else as many points as an archive "
            "holds, with a bound on the hypervolume of all the rest."
        ]
    if pooled:
        where = f"On {count(pooled, 'problem')}, no" if pooled < every else "No"
        text += [
            f" {where} bound on the front is proven, so the pooled front stands in: the points of "
            "all runs, and any of the exact solver, that no other among them beats."
        ]
    if 0 < pooled < every:
        text += [" The reference hypervolume is that bound, or else the pooled front's."]
    by_proof = any(results.fronts[name].is_scaled_by_proof for name in results.pooled)
    basis = (
        "among the exact solver's points, or without those " * by_proof + "on the reference front"
    )
    text += [
        f" Each objective is scaled from 0 at its best to 1 at its worst {basis}, and the "
        "hypervolume", Citation("zitzler1999"), " has its reference point at 1.1 in each. It was "
        "computed with moocore, as were IGD+", Citation("ishibuchi2015"), " and the additive "
        "epsilon indicator", Citation("zitzler2003"), ". Beside them stand the spacing",
        Citation("schott1995"), ", the spread", Citation("deb2002"),
    ]  # fmt: skip
    if any(its.points.shape[1] > 2 for its in results.fronts.values()):
        text += [", generalised beyond two objectives", Citation("zhou2006")]
    return [*text, ", the mean Euclidean distance to the ideal point, and the number of points."]
