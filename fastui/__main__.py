from fastui.cli.main import main

main()
