"""United States population futures that you can query."""

__version__ = "0.1.0"
