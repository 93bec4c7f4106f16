"""A finished run, the choice of a plan from it, and its files."""
