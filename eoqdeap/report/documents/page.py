"""A report as one page that needs no other file."""

import base64

import jinja2

from eoqdeap.report.documents.contents import Contents, in_wholes
from eoqdeap.report.documents.references import as_text, cited
from eoqdeap.study.folder import RESOLVED
from eoqdeap.text import visible

PAGE = "report.html"


def report_page(contents: Contents) -> str:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("eoqdeap.report.documents"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
    )
    pages.filters |= {"base64": lambda data: base64.b64encode(data).decode(), "wholes": in_wholes}
    return pages.get_template(PAGE).render(
        vars(contents),
        paragraphs=map(as_text, contents.methods),
        citations=cited(contents.methods),
        resolved=RESOLVED,
    )
