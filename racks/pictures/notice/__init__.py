"""The printed load notice."""
