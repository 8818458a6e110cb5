"""Starts the engine's private .NET runtime with ctypes alone, so that a wheel for any system needs no compiler.

bindings/c/runtime.c does the same for C and R.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

Entry = Callable[[bytes, "ctypes.Array[ctypes.c_int64]", "ctypes.Array[ctypes.c_char]", int], int]

_FOLDER = Path(__file__).resolve().parent / "engine"
_HOST_LIBRARY = {"win32": "hostfxr.dll", "darwin": "libhostfxr.dylib"}.get(sys.platform, "libhostfxr.so")

# From .NET's hosting interface.
_GET_FUNCTION_POINTER = 6
_UNMANAGED_CALLERS_ONLY = -1
_FIND_METHOD = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 6)
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int)

# More than any system's struct sigaction takes.
_HANDLER_BYTES = 256

_starting = threading.Lock()
_owner: int | None = None
_entry: Entry | None = None


class EngineError(RuntimeError):
    """The engine failed for a reason other than its input."""


class _Parameters(ctypes.Structure):
    _fields_ = [("size", ctypes.c_size_t), ("host_path", ctypes.c_void_p), ("dotnet_root", ctypes.c_void_p)]


def _text(value: str | Path) -> ctypes.c_wchar_p | ctypes.c_char_p:
    return ctypes.c_wchar_p(str(value)) if sys.platform == "win32" else ctypes.c_char_p(os.fsencode(value))


def _require(holds: bool, failure: str) -> None:
    if not holds:
        raise EngineError(f"The MrlFast engine did not start: {failure}. Install the wheel for this system again.")


@contextmanager
def _signals_kept() -> Iterator[None]:
    """These signals stay Python's. The runtime would pass a forked child's SIGTERM on to the parent."""
    if sys.platform == "win32":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    numbers = [signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGPIPE]
    handlers = {number: ctypes.create_string_buffer(_HANDLER_BYTES) for number in numbers}
    for number, handler in handlers.items():
        sigaction(int(number), None, handler)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            sigaction(int(number), handler, None)


def _start() -> Entry:
    """The runtime starts as it would for the command, whose entry point is never run."""
    try:
        host = ctypes.CDLL(str(_FOLDER / _HOST_LIBRARY))
    except OSError as error:
        _require(False, f"{_HOST_LIBRARY} cannot be loaded ({error})")

    application, root = _text(_FOLDER / "MrlFast.Cli.dll"), _text(_FOLDER)
    arguments = (ctypes.c_void_p * 1)(ctypes.cast(application, ctypes.c_void_p))
    parameters = _Parameters(ctypes.sizeof(_Parameters), arguments[0], ctypes.cast(root, ctypes.c_void_p))
    context, finder, method = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()

    # This fails if the module was imported again and the runtime lives on. A null context then stands for that runtime.
    # Unlike the command, a host has other work that needs the memory back.
    if host.hostfxr_initialize_for_dotnet_command_line(1, arguments, ctypes.byref(parameters), ctypes.byref(context)) == 0:
        host.hostfxr_set_runtime_property_value(context, _text("System.GC.RetainVM"), _text("false"))
    host.hostfxr_get_runtime_delegate(context, _GET_FUNCTION_POINTER, ctypes.byref(finder))
    _require(bool(finder), "the runtime in its folder does not start")

    boundary = _text("MrlFast.Native.Boundary, MrlFast.Native")
    _FIND_METHOD(finder.value or 0)(boundary, _text("Call"), _UNMANAGED_CALLERS_ONLY, None, None, ctypes.byref(method))
    _require(bool(method), "MrlFast.Native.dll cannot be loaded")
    return _ENTRY(method.value or 0)


def entry() -> Entry:
    """Takes a function of mrlfast.h by name, its arguments as words, and room for a message. It returns the status."""
    global _owner, _entry

    # A forked child has none of the runtime's threads, and would hang on the first lock that one of them held.
    if _owner not in (None, os.getpid()):
        raise EngineError(
            "MrlFast cannot run in a process that was forked after its first use. "
            "Start workers afresh, with the 'spawn' method."
        )
    with _starting:
        if _entry is None:
            _owner = os.getpid()
            with _signals_kept():
                _entry = _start()
        return _entry
