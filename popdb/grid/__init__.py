"""Lattices, baselines, suitability and allocation: arrays in, arrays out."""
