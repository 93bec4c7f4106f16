"""Scenario files and the catalog, and the site that they describe."""
