"""The offline page on which a sweep is explored."""
