"""Names for the columns and rows of the arrays that several kernels share.

Numba compiles each name as the number it stands for, so a name costs no time.
"""

X, Y = range(2)  # a point or a vector
RADIUS = 2  # follows X and Y in a table of discs
X0, Y0, X1, Y1, WEIGHT = range(5)  # an edge, from its start to its end
LEFT, BOTTOM, RIGHT, TOP = range(4)  # an axis-parallel box
START, STOP = range(2)  # a range of indices
