"""Calls the functions of mrlfast.h."""

import ctypes
import functools
import inspect
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import _runtime
from ._runtime import EngineError as EngineError

_BAD_INPUT = 2
_MESSAGE_BYTES = 4096
_PROGRESS = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p, ctypes.c_double, ctypes.c_void_p)

# An untimed wait would sleep through a signal that came just before it began, and on Windows through any.
_WAKE_SECONDS = 0.1

# Stands for the progress callback and its context among a call's arguments.
INTERRUPTIBLE = object()


class InputError(ValueError):
    """The data, the options or a model cannot be used. The message names the cause and the fix."""


class FitWarning(UserWarning):
    """Rows were left out, or there is a reason to doubt the input or part of the result."""


def warn(message: str) -> None:
    """A FitWarning at the line that called this package."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, FitWarning, stacklevel=depth)


def plain_text(message: bytes) -> str:
    """An error or a line of the log, with options' names bare, as callers match them."""
    return re.sub(r"`([a-z_]+)`", r"\1", message.decode())


def _word(argument: Any) -> int:
    """A whole number, or the address of anything that ctypes can pass as a pointer."""
    return argument if isinstance(argument, int) else ctypes.cast(argument, ctypes.c_void_p).value or 0


def _call_here(function: str, arguments: list[object]) -> Exception | None:
    encoded = [argument.encode() if isinstance(argument, str) else argument for argument in arguments]
    words = (ctypes.c_int64 * len(encoded))(*map(_word, encoded))
    message = ctypes.create_string_buffer(_MESSAGE_BYTES)
    status = _runtime.entry()(f"mrlfast_{function}".encode(), words, message, _MESSAGE_BYTES)
    if status == 0:
        return None
    return (InputError if status == _BAD_INPUT else EngineError)(plain_text(message.value))


def _call_interruptibly(function: str, arguments: list[object]) -> Exception | None:
    """Only Python code sees Ctrl-C, so this thread waits while another is in the engine."""
    stop, done, working = threading.Event(), threading.Event(), threading.Lock()
    place = next(k for k, argument in enumerate(arguments) if argument is INTERRUPTIBLE)
    arguments[place:place + 1] = [_PROGRESS(lambda *_: stop.is_set()), None]
    outcome: list[Exception | None] = []

    def work() -> None:
        try:
            with working:
                outcome.append(None if stop.is_set() else _call_here(function, arguments))
        except Exception as error:
            outcome.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=work).start()
        while not done.wait(_WAKE_SECONDS):
            pass
    finally:
        # The engine reads the caller's arrays, so it must have stopped before they can go.
        stop.set()
        working.acquire()
        working.release()
    return outcome[0]


@functools.cache
def _name_options_as_python_does() -> None:
    error = _call_here("set_language", ["python"])
    if error is not None:
        raise error


def call(function: str, *arguments: object) -> None:
    """Whole numbers go as 64 bits, and text as UTF-8."""
    _name_options_as_python_does()
    interruptible = any(argument is INTERRUPTIBLE for argument in arguments)
    error = (_call_interruptibly if interruptible else _call_here)(function, list(arguments))
    if error is not None:
        raise error


@contextmanager
def handle(function: str, *arguments: object) -> Iterator[int]:
    """The handle that a function makes, for the length of a block."""
    made = ctypes.c_uint64()
    try:
        call(function, *arguments, ctypes.byref(made))
        yield made.value
    finally:
        if made.value:
            call("free", made.value)


def _view(buffer: int) -> bytes:
    start, length = ctypes.c_void_p(), ctypes.c_int64()
    call("buffer_view", buffer, ctypes.byref(start), ctypes.byref(length))
    return ctypes.string_at(start, length.value)


def content(function: str, *arguments: object) -> bytes:
    """The bytes of the buffer that a function makes. They are empty if it makes none."""
    with handle(function, *arguments) as buffer:
        return _view(buffer) if buffer else b""
