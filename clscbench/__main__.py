from clscbench.cli import main

main()
