"""A page that needs no other file, and in which names stay text."""

import base64

import jinja2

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
