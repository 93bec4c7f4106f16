"""A study's figures, each one column wide and readable in grey."""
