"""Every measured figure in the docs. `make bench ONLY="speed exact"` runs some of them."""
