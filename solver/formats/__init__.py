"""One module a file format, over one shared reader of text and tables."""
