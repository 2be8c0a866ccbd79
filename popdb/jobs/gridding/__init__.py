"""The stages of an allocation, each split into one task per block."""
