"""The sensing model that a scenario's settings name. The registry gives its keys."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from pymoo_wsn.io.reading import flag_of
from pymoo_wsn.model.sensing import SensingModel
from pymoo_wsn.sensing import registry


def owners() -> dict[str, list[str]]:
    """For each parameter other than the radius, the models that take it."""
    found: dict[str, list[str]] = {}
    for model in registry.NAMES:
        for key in registry.parameters_of(model):
            found.setdefault(key, []).append(model)
    return found


def foreign_to(model: str) -> list[str]:
    """The parameters that only other models take."""
    own = registry.parameters_of(model)
    return [key for key in owners() if key not in own]


def with_implied_model(settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """`settings`, with the model that a key such as `angle` implies if they name none."""
    model = registry.implied([name for name, value in settings.items() if value is not None])
    return {**settings, "sensing": model} if model and not settings.get("sensing") else settings


def is_directional(settings: Mapping[str, Any]) -> bool:
    """Whether the sensors of the settings have headings."""
    return registry.model_class(_name(settings)).is_directional


def _name(settings: Mapping[str, Any]) -> str:
    return with_implied_model(settings).get("sensing", registry.NAMES[0])


def sensing_model(settings: Mapping[str, Any], radius: ArrayLike) -> SensingModel:
    """The model of the settings. TOML has no None, so the text "none" stands for it."""
    model = _name(settings)
    for key in foreign_to(model):
        if key in settings:
            raise ValueError(
                f"{key} belongs to {' or '.join(owners()[key])} sensing, but the model is {model}; "
                "choose such a model with --sensing, or leave it out."
            )
    parameters = registry.parameters_of(model)
    if missing := [key for key, needed in parameters.items() if needed and key not in settings]:
        flags = [flag_of(key) for key in missing if key in registry.flags()]
        how = f"{' and '.join(flags)}, or " * (len(flags) == len(missing))
        raise ValueError(
            f"{model.capitalize()} sensing needs a value for {' and '.join(missing)}; give {how}"
            f"{'those keys' if missing[1:] else 'that key'} under [sensing] in a scenario file."
        )
    given = {key: _or_none(settings[key]) for key in parameters if key in settings}
    return registry.model_class(model)(radius, **given)


def _or_none(value: Any) -> Any:
    return None if isinstance(value, str) and value.strip().lower() == "none" else value
