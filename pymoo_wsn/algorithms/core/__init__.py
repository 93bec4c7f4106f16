"""What the algorithms share: the base class, the archive, budgets and swarms."""
