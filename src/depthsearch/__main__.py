"""Make `python -m depthsearch` run the `depthsearch` command."""

from depthsearch.cli import main

main()
