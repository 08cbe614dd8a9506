"""The command line. It touches the library only as a command runs, so `--help` stays quick."""
