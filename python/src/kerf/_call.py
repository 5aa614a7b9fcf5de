"""Runs the binary, on files in a temporary folder.

It is a child process, since Go's runtime inside Python would not survive a fork.
"""

import contextlib
import functools
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import FrameType
from typing import Any

from . import _tables

PACKAGE = Path(__file__).parent
WARNING, ERROR = "kerf: warning: ", "kerf: "
EXIT_INPUT = 2


class KerfWarning(UserWarning):
    """A doubt about the input or the result, in kerf's words."""


def warn(message: str) -> None:
    """Blames the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and Path(frame.f_code.co_filename).parent == PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, KerfWarning, stacklevel=level)


@functools.cache
def binary() -> Path:
    """Returns the binary of this install, whatever PATH has."""
    name = "kerf.exe" if os.name == "nt" else "kerf"
    # pip install --target moves it here, and does not record that.
    if (beside := PACKAGE.parent / "bin" / name).is_file():
        return beside
    import importlib.metadata  # which is slow

    for file in importlib.metadata.files("kerf") or ():
        if file.name == name:
            return Path(str(file.locate()))
    raise RuntimeError("the kerf binary is missing: install the package again")


class Folder:
    """The files of one call. Messages show them by their bare names."""

    def __init__(self, path: str) -> None:
        self.prefix = os.path.join(path, "")

    def path(self, name: str) -> str:
        return self.prefix + name

    def write(self, name: str, columns: _tables.Columns) -> str:
        _tables.write(self.path(name), columns)
        return self.path(name)

    def read_page(self, path: str) -> str | None:
        """Returns a report, unless it went where it cannot be read back. The file loses this folder's name too."""
        page = Path(path).read_bytes() if os.path.isfile(path) else b""
        escaped = re.sub("[\"'+]", lambda mark: f"&#{ord(mark[0])};", html.escape(self.prefix, quote=False))  # as in Go
        if (cleaned := page.replace(escaped.encode(errors="replace"), b"")) != page:
            Path(path).write_bytes(cleaned)
        return cleaned.decode(errors="replace") if cleaned.startswith(b"<") else None

    def run(self, arguments: Sequence[str]) -> dict[str, Any]:
        """Returns the summary, after giving the warnings."""
        # With its temporary files in this folder, even a child that is killed leaves none.
        environment = os.environ | {"TMPDIR": self.prefix, "TMP": self.prefix}
        with open(self.path("summary"), "w+", encoding="utf-8") as summary:
            with subprocess.Popen(
                [binary(), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=summary,
                stderr=subprocess.PIPE,
                env=environment,
                encoding="utf-8",
                errors="replace",
            ) as child:
                try:
                    error = self.listen(child, progress="--quiet=true" not in arguments)
                except BaseException:
                    end(child)
                    raise
            if child.returncode == EXIT_INPUT and error.startswith(ERROR):  # Go's own crashes have that status too
                raise ValueError(error.removeprefix(ERROR))
            if child.returncode != 0:
                raise RuntimeError(error.removeprefix(ERROR) or f"kerf ended with status {child.returncode}")
            summary.seek(0)
            return dict(json.loads(summary.read().replace(json.dumps(self.prefix, ensure_ascii=False)[1:-1], "")))

    def listen(self, child: "subprocess.Popen[str]", progress: bool) -> str:
        """Passes on warnings and progress until the child ends, and returns what else it said."""
        error = ""
        for line in child.stderr or ():
            line = line.replace(self.prefix, "")
            if line.startswith(WARNING):
                warn(line.removeprefix(WARNING).rstrip())
            elif progress and not error and not line.startswith(ERROR):
                sys.stderr.write(line)
            else:
                error += line
        child.wait()
        return error.rstrip()


def end(child: "subprocess.Popen[str]") -> None:
    """Gives the child time to clean up, as on a cluster. A second Ctrl-C cuts that short."""
    try:
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.communicate(timeout=30)
    finally:
        child.kill()
        child.wait()


@contextlib.contextmanager
def temporary_folder() -> Iterator[Folder]:
    # TemporaryDirectory would also remove it when a process that another thread forked exits.
    path = tempfile.mkdtemp(prefix="kerf-")
    try:
        yield Folder(path)
    finally:
        shutil.rmtree(path, ignore_errors=True)
