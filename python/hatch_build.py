"""Puts the kerf binary in the wheel.

It is built with Go, unless KERF_BINARY names one and KERF_TARGET its OS/ARCH.
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parent.parent

# A static binary runs with any C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def release() -> str:
    try:
        return os.environ.get("KERF_VERSION") or output_of("git", "describe", "--tags", "--always", "--dirty")
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def package_version() -> str:
    """Spells a release such as v1.2.0-3-g1a2b3c4 as pip wants it: 1.2.0+3.g1a2b3c4."""
    name = release()
    tag = re.match(r"v?(\d+(\.\d+)+(-?(a|b|rc)\.?\d+)?)", name)
    rest = ".".join(re.findall("[a-zA-Z0-9]+", name[tag.end() if tag else 0 :]))
    return (tag[1] if tag else "0") + (f"+{rest}" if rest else "")


class BinaryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = tempfile.TemporaryDirectory()
        if "KERF_BINARY" in os.environ:
            binary, target = Path(os.environ["KERF_BINARY"]), os.environ["KERF_TARGET"]
            platform = PLATFORM_TAGS[target]
        else:
            binary, target = self.build_binary(), "/".join(output_of("go", "env", "GOOS", "GOARCH").split())
            platform = PLATFORM_TAGS.get(target) or re.sub("[-.]", "_", sysconfig.get_platform())
        build_data["tag"], build_data["pure_python"] = f"py3-none-{platform}", False
        build_data["shared_scripts"] = {str(binary): binary.name}
        build_data["extra_metadata"] = {str(CHECKOUT / "LICENSE"): "LICENSE"}

    def build_binary(self) -> Path:
        if not shutil.which("go") or not (CHECKOUT / "go.mod").exists():
            raise RuntimeError("building kerf needs Go and the whole repository: get those, or install a wheel")
        flags = ["-trimpath", "-ldflags", f"-s -w -X main.release={release()}"]
        command = ["go", "build", *flags, "-o", self.folder.name, "./cmd/kerf"]
        subprocess.run(command, cwd=CHECKOUT, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        return next(Path(self.folder.name).iterdir())

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
