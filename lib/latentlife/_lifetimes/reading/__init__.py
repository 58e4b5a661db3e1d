"""The parts of `read_lifetimes`: what a table's columns say about lifetimes."""
