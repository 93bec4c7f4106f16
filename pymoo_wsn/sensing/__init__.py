"""The built-in sensing models, one module each, and their registry.

The interface is `pymoo_wsn.model.sensing.SensingModel`. A new model is a module here and a line in
`registry`; nothing else asks which model it has. `stored` turns any model into plain data.
"""
