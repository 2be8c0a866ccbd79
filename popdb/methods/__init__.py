"""County models: arrays in, arrays out."""
