"""The interface as plain values, in the form that tests/stored/*/interface.json keeps it."""

import inspect

import typer.main

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app


def parameters_of(function):
    """The positional names in order, and each parameter's default."""
    parameters = [
        p for p in inspect.signature(function).parameters.values() if p.name not in ("self", "cls")
    ]
    return {
        "positional": [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD],
        "defaults": {
            p.name: "required" if p.default is p.empty else repr(p.default)
            for p in parameters
            if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        },
    }


def signatures():
    return {name: parameters_of(getattr(wsn, name)) for name in wsn.__all__ if name[0] != "_"}


def flags():
    """For each command, its flags and whether each takes a value."""
    return {
        name: {
            flag: not getattr(parameter, "is_flag", False)
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
            if flag.startswith("-")
        }
        for name, command in typer.main.get_command(app).commands.items()
    }
