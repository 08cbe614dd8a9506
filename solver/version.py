"""The version, where any layer can read it."""

__version__ = "0.1.0"

NOT_ON_WINDOWS = (
    "fastui runs on Linux, and not on Windows itself. Use it under WSL 2; or use a Linux server "
    "over SSH, and copy files into its inbox."
)
