"""Jobs join the readers, the models and the store."""
