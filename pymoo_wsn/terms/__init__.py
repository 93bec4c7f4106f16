"""Objectives and constraints. The built-in ones and a user's own are the same kind of thing.

`base` has the interface, `registry` lists the built-in objectives, and `measures` binds them to a
scenario. A new objective is a module here and a line in `registry`.
"""
