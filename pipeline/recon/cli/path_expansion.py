"""Windows' shells leave `*.jpg`, `~` and `%NAME%` to the program. Typer would expand them in notes and numbers too."""

import glob
import os
import platform
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, get_args, get_type_hints

from typer.core import TyperGroup


class PathExpandingGroup(TyperGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        if platform.system() == "Windows":
            _expand_paths_in(self)
        options["windows_expand_args"] = False
        return super().main(*arguments, **options)


def _expand_paths_in(command: Any) -> None:
    hints = get_type_hints(command.callback) if command.callback else {}
    for parameter in command.params:
        if Path in (hint := hints.get(parameter.name), *_inner_types(hint)):
            parameter.process_value = partial(_process_expanded, parameter.process_value)
    for below in getattr(command, "commands", {}).values():
        _expand_paths_in(below)


def _inner_types(hint: Any) -> list[Any]:
    return [inner for argument in get_args(hint) for inner in (argument, *_inner_types(argument))]


def _process_expanded(process: Callable[[Any, Any], Any], context: Any, value: Any) -> Any:
    if isinstance(value, list | tuple):
        value = [path for word in value for path in _expand(str(word))]
    elif isinstance(value, str) and len(paths := _expand(value)) == 1:
        value = paths[0]
    return process(context, value)


def _expand(word: str) -> list[str]:
    if os.path.exists(word):  # such as "tray [2].jpg"
        return [word]
    word = os.path.expandvars(os.path.expanduser(word))
    return sorted(glob.glob(word, recursive=True)) or [word]
