"""One module a format of problem. `reading` tells which a file is in."""
