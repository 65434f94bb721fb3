"""All output goes through here: results to standard output, everything else to standard error."""

import contextlib
import errno
import io
import json
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Mapping
from typing import Any, TextIO

from engine.errors import StorageError

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NARROWEST = 40


def tolerate_any_encoding() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def width() -> int:
    return max(_NARROWEST, shutil.get_terminal_size().columns)


def printable(text: str) -> str:
    """As it will appear: without terminal codes, and with what the console cannot encode spelled out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return _CONTROL.sub(" ", text).encode(encoding, "backslashreplace").decode(encoding)


def bold(text: str) -> str:
    # Windows' older console would show the codes, and only its newer terminal sets WT_SESSION.
    capable = os.environ.get("TERM", "dumb") != "dumb" or "WT_SESSION" in os.environ
    return f"\x1b[1m{text}\x1b[0m" if capable and is_terminal(sys.stdout) and not os.environ.get("NO_COLOR") else text


def say(text: str = "", *, strong: bool = False) -> None:
    text = _wrapped(printable(text))
    write(bold(text) if strong else text)


def say_json(value: Mapping[str, Any]) -> None:
    write(json.dumps(value))


def write(text: str) -> None:
    """A reader that has left, as `head` does, is no error: the command finishes with its own status."""
    try:
        _send(text, sys.stdout)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as EINVAL.
            raise StorageError(f"Could not write the output: {error.strerror}.") from error


def tell(text: str) -> None:
    """Off a terminal a message stays on one line, for logs and searches."""
    text = printable(text)
    with contextlib.suppress(OSError):
        _send(_wrapped(text) if is_terminal(sys.stderr) else text, sys.stderr)


def _wrapped(text: str) -> str:
    wrapper = textwrap.TextWrapper(width(), break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, text.split("\n")))


def _send(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Otherwise Python tries the stream again as it exits, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise
