"""FrontTracer: gradient descent along the front, then search around it.

`tracer` is the pymoo algorithm. It runs the `opening`, then `search`, and gives them a `ledger`
through which every evaluation is counted. Both work by `descent` on a `scalarisation` of the
problem's terms, which the `landscape` lists.
"""
