"""The command line: arguments, progress and messages.

Commands import the rest of the package only when they run, which keeps `--help` quick.
"""

import gc
import io
import os
import sys

from pymoo_wsn.cli import second_process


def main() -> None:
    """Run `pymoo-wsn` with the process's arguments."""
    # By default the collector would walk the libraries' objects over and over as they load.
    gc.set_threshold(100_000)
    # OpenBLAS's threads would spin for up to a tenth of a second once they have started.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")  # 2 ** 20 cycles
    from pymoo_wsn.cli.app import app

    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that lacks a letter of some id must not end the command.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with second_process.beside(sys.argv[1:]):
            app(prog_name="pymoo-wsn")
    finally:
        gc.freeze()  # And once more on the way out.
