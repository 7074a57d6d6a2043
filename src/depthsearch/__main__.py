from depthsearch.cli import main

main()
