"""Tables as plain text cells, ready for a page, Markdown, LaTeX or a terminal."""
