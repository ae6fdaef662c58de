"""A regular package, so that the cmake package of PyPI cannot shadow this directory."""
