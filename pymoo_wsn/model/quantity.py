"""What a column of figures means."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    """Plain data, so that a stored result can describe a column without the code that made it.

    Attributes:
        label: The words for an axis or a heading.
        unit: The unit of the stored values, or "" for none.
        maximize: Whether more is better.
        is_share: Whether the values run from 0 to 1, and are shown as percentages.
        takes_prefix: Whether the unit is shown with a prefix, such as the µ in µJ/bit.
        of_moves: Whether it is a cost of moving, and so is 0 for the sensors as they stand.
        needs_paths: Whether it has a value only while every sensor has a path to the sink.
            Optimisers get a penalty in its place, which is never shown to people.
    """

    label: str
    unit: str = ""
    maximize: bool = False
    is_share: bool = False
    takes_prefix: bool = False
    of_moves: bool = False
    needs_paths: bool = False
