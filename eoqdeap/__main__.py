from eoqdeap.cli import main

main()
