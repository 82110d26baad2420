"""Templates filled in: a page that needs no other file, or LaTeX. Names stay text in both."""

import base64

import jinja2

from eoqdeap.report.documents.latex_text import escaped, prose
from eoqdeap.text import visible

PAGE = "report.html"


def page(template: str, **values: object) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("eoqdeap.report.documents"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
    )
    pages.filters["base64"] = lambda data: base64.b64encode(data).decode()
    return pages.get_template(template).render(values)


def latex(template: str, **values: object) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("eoqdeap.report.documents"),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%", block_end_string="%>",
        variable_start_string="<<", variable_end_string=">>",
        comment_start_string="<#", comment_end_string="#>",
        trim_blocks=True, keep_trailing_newline=True,
    )  # fmt: skip
    templates.filters |= {"escaped": escaped, "prose": prose}
    return templates.get_template(template).render(values)
