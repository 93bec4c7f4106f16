"""Pareto fronts of coverage, movement and energy for wireless sensor networks.

The public names are listed in ``__init__.pyi`` and load on first use, which keeps start-up short.
"""

import lazy_loader

_load, _names, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("pymoo-wsn")
    return _load(name)


def __dir__() -> list[str]:
    return [*_names(), "__version__"]
