"""Names for numbers that several kernels share, most of them columns and rows of arrays.

Numba compiles each name as the number it stands for, so a name costs no time.
"""

FULL_TURN = 360.0  # degrees

X, Y = range(2)  # a point or a vector
RADIUS = 2  # follows X and Y in a table of discs
X0, Y0, X1, Y1, WEIGHT = range(5)  # an edge, from its start to its end
LEFT, BOTTOM, RIGHT, TOP = range(4)  # an axis-parallel box
START, STOP = range(2)  # a range of indices

# A chord is the stretch of a field's edge that one sensor covers. An edge's state has the last
# sensor that looked at it, how many sensors cover all of it, and its latest chord. Each chord
# names the previous chord of the same edge. Sensors and chords count from 1 here; 0 means none.
LAST_SEEN, WHOLE, LATEST_CHORD = range(3)
LOW, HIGH, PREVIOUS = range(3)

COST, PARENT, NUMBER = range(2, 5)  # follow X and Y in a table of network nodes
NODE_ROWS = NUMBER + 1
