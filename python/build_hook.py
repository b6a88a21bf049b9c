"""Builds the shared library with cargo, and puts it into a wheel whose tag says what it runs on."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Each platform's tag, with the cargo target that is usual for it.
TARGETS = {
    "linux_x86_64": "x86_64-unknown-linux-gnu",
    "linux_aarch64": "aarch64-unknown-linux-gnu",
    "linux_i686": "i686-unknown-linux-gnu",
    "win_amd64": "x86_64-pc-windows-msvc",
    "win_arm64": "aarch64-pc-windows-msvc",
    "win32": "i686-pc-windows-msvc",
    "macosx_10_12_x86_64": "x86_64-apple-darwin",
    "macosx_11_0_arm64": "aarch64-apple-darwin",
}


def tag_of(target: str) -> str | None:
    processor, *rest = target.split("-")
    for tag, usual in TARGETS.items():
        usual_processor, _, system, *_ = usual.split("-")
        if processor == usual_processor and system in rest and "android" not in rest:
            return tag
    return None


def wanted_tag(host: str) -> str:
    """That of this Python, or of the platform that _PYTHON_HOST_PLATFORM names."""
    tag = re.sub("[-.]", "_", sysconfig.get_platform())
    if tag == "linux_x86_64" and sys.maxsize < 2**32:
        return "linux_i686"
    if tag.startswith("macosx"):
        same = (known for known in TARGETS if known.startswith("macosx") and known[-5:] == tag[-5:])
        return next(same, tag_of(host) or tag)
    return tag


def choose(host: str) -> tuple[str | None, str]:
    """The cargo target, unless it is cargo's own, and the wheel's tag."""
    wanted, is_asked_for = wanted_tag(host), "_PYTHON_HOST_PLATFORM" in os.environ
    if target := os.environ.get("CARGO_BUILD_TARGET"):
        tag = tag_of(target) or (wanted if is_asked_for or target == host else None)
        if tag is None:
            raise SystemExit(f"No wheel tag is known for {target}. Name one in _PYTHON_HOST_PLATFORM.")
        if is_asked_for and tag != wanted:
            raise SystemExit(f"A library for {target} cannot go into a wheel for {wanted}.")
        return target, tag
    if tag_of(host) == wanted or tag_of(host) is None and not is_asked_for:
        return None, wanted
    if wanted not in TARGETS:
        raise SystemExit(f"No cargo target is known for {wanted}. Name one in CARGO_BUILD_TARGET.")
    return TARGETS[wanted], wanted


def with_deployment_target(tag: str) -> str:
    """The compiler builds for the macOS that the environment names, if that is later than its oldest."""
    oldest = re.fullmatch(r"macosx_(\d+)_(\d+)_(.*)", tag)
    named = re.match(r"(\d+)\.?(\d*)", os.environ.get("MACOSX_DEPLOYMENT_TARGET", ""))
    if not (oldest and named):
        return tag
    major, minor = max((int(oldest[1]), int(oldest[2])), (int(named[1]), int(named[2] or 0)))
    return f"macosx_{major}_{minor if major == 10 else 0}_{oldest[3]}"


class CargoHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
        if cargo is None:
            raise SystemExit("Building angelscript_rs needs cargo. Install Rust from https://rustup.rs.")
        about = subprocess.check_output([cargo, "-vV"], cwd=self.root, text=True)
        host = about.partition("host: ")[2].partition("\n")[0]
        target, tag = choose(host)
        library = self.build_library(cargo, target)
        # Cargo's configuration files can name a target too, which then has a folder of its own.
        folder = library.parent.parent.name
        if target is None and tag_of(folder) not in (None, tag):
            raise SystemExit(f"Cargo built for {folder}. Name that in CARGO_BUILD_TARGET too.")
        build_data.update(pure_python=False, tag=f"py3-none-{with_deployment_target(tag)}")
        if version == "editable":
            shutil.copy(library, Path(self.root, "python", "angelscript_rs"))
        else:
            build_data["force_include"][str(library)] = f"angelscript_rs/{library.name}"

    def build_library(self, cargo: str, target: str | None) -> Path:
        profile = os.environ.get("ANGELSCRIPT_RS_PROFILE", "release")
        command = [cargo, "build", "--locked", "--lib", "--profile", profile]
        command += ["--target", target] if target else []
        output = subprocess.check_output(
            [*command, "--message-format=json-render-diagnostics"], cwd=self.root
        )
        made = [Path(name) for line in output.splitlines() for name in json.loads(line).get("filenames", [])]
        return next(
            path
            for path in made
            if "angelscript_rs" in path.name and path.suffix in (".so", ".dylib", ".dll")
        )
