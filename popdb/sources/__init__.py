"""One module per published format: a file goes in, tidy frames come out."""

# Raise it when a reader gives other figures for the same bytes, so that files are loaded again.
READER_VERSION = 1
