"""The ``shipcalc`` command."""

from shipcalc.cli._commands import main

__all__ = ["main"]
