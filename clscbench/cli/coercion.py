"""Spares Typer the conversions that change nothing.

Since it converts values with pydantic, it imports that even for a flag that was left out, which
takes a seventh of a short command's time.
"""

from functools import partial
from typing import Any


class SparingCoercion:
    """For a command or a group, none of whose flags has a callback that minds being left out."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if hasattr(parameter, "type_descriptor"):  # an older Typer needs no help
                parameter.process_value = partial(_processed, parameter)
        return parameters


def _processed(parameter: Any, context: Any, value: Any) -> Any:
    if value is parameter.default and not parameter.required:
        return () if value is None and (parameter.multiple or parameter.nargs == -1) else value
    if type(value) is parameter.type_descriptor.annotation is str:
        return value
    return type(parameter).process_value(parameter, context, value)
