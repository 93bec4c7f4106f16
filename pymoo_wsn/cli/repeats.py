"""A repeated flag adds up where that has a meaning. Elsewhere the last wins, with a warning."""

import copy
from typing import Any

# Flags whose one value is a list with commas.
_LISTS = ("--columns", "--objectives")
# Flags whose entries are NAME=VALUE, with one value for each name.
_NAMED = ("--columns",)


def settle_repeats(command: Any, ctx: Any, args: list[str]) -> list[str]:
    """Join the repeated lists in `ctx.params`, and return a warning for each value dropped."""
    warnings = []
    given = _every_value(command, ctx, args)
    for parameter in command.params:
        flag, values = parameter.opts[0], given.get(parameter.name)
        if parameter.param_type_name != "option" or not isinstance(values, list):
            continue
        if flag in _LISTS and not parameter.multiple:
            entries = [entry.strip() for value in values for entry in value.split(",")]
            if len(values) > 1:
                unique = entries if flag in _NAMED else dict.fromkeys(entries)
                ctx.params[parameter.name] = ",".join(unique)
            values = entries
        rivals: dict[str, list[str]] = {}
        for value in values:
            if flag in _NAMED and "=" in value:
                name = value.partition("=")[0].strip()
                rivals.setdefault(name, []).append(f"{flag} {value}")
            elif flag not in _LISTS and not parameter.multiple:
                rivals.setdefault(flag, []).append(_as_typed(parameter, value))
        for *earlier, last in rivals.values():
            if dropped := [one for one in dict.fromkeys(earlier) if one != last]:
                warnings.append(
                    f"Warning: dropped {' and '.join(dropped)}, because only the last one counts: "
                    f"{last}."
                )
    return warnings


def _every_value(command: Any, ctx: Any, args: list[str]) -> dict[str, Any]:
    """The same parser, with every option made to keep all its values."""
    twin = copy.copy(command)
    twin.params = [copy.copy(parameter) for parameter in command.params]
    for parameter in twin.params:
        parameter.multiple = True
    return twin.make_parser(ctx).parse_args(args=list(args))[0]


def _as_typed(parameter: Any, value: Any) -> str:
    if parameter.is_flag:
        return (parameter.opts if value else parameter.secondary_opts or parameter.opts)[0]
    return f"{parameter.opts[0]} {value}"
