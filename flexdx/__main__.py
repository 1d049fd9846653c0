from flexdx.cli import main

main()
