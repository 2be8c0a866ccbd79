"""County codes, boundary changes, polygons and neighbours."""
