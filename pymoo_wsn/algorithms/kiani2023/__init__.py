"""BVFPSO of Kiani and Imanparast (2023), and the algorithms that it is compared with."""
