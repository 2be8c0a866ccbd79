"""Demoland, an invented state, written in the agencies' own file layouts."""
