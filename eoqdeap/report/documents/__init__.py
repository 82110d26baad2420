"""Tables, figures and prose, set as a page, as Markdown or as a paper."""
