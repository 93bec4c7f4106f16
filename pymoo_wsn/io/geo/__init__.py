"""Geometries from GIS formats, and the coordinate systems that they are in."""
