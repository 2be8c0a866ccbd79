"""The configuration file: what it may hold, and reading it."""
