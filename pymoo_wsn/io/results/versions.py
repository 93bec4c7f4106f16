"""The format version of a result folder: 1 wherever the first release reads it rightly."""

from collections.abc import Mapping
from typing import Any

import numpy as np

LATEST_VERSION = 2

# What the first release knows. These never change: anything new is thereby version 2.
_SCENARIO_KEYS = {
    *("field", "preferred", "sensing", "stationary", "mobile", "new", "k", "radio", "max_move"),
    *("ids", "projection", "notes", "options", "events"),
}
_RADIO_KEYS = {"sink", "range", "electronics", "amplifier", "exponent"}
_MODELS = {"disc", "square", "probabilistic"}
_MAXIMISED = {"coverage"}


def format_version(record: Mapping[str, Any]) -> int:
    """The lowest version that can hold this content of a run.json."""
    scenario, quantities = record["scenario"], record["quantities"]
    sensing = scenario["sensing"]
    is_known = (
        {key for key, value in scenario.items() if value is not None} <= _SCENARIO_KEYS
        and set(scenario["radio"] or ()) <= _RADIO_KEYS
        and np.ndim((scenario["radio"] or {}).get("sink") or ()) < 2
        and scenario["options"].get("connected") != 2
        and sensing["model"] in _MODELS
        and None not in sensing.values()
        and {name for name in quantities if quantities[name]["maximize"]} <= _MAXIMISED
    )
    return 1 if is_known else LATEST_VERSION


def was_exact(record: Mapping[str, Any]) -> bool:
    """Whether a folder that does not say so has exact coverage, and not that of a raster."""
    scenario = record["scenario"]
    return scenario["sensing"]["model"] == "disc" or scenario["events"] is not None
