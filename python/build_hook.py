"""Builds the shared library with cargo, and puts it into the wheel."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CargoHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        library = self.build_library()
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        if version == "editable":
            shutil.copy(library, Path(self.root, "python", "angelscript_rs"))
        else:
            build_data["force_include"][str(library)] = f"angelscript_rs/{library.name}"

    def build_library(self) -> Path:
        cargo = shutil.which("cargo") or shutil.which("cargo", path=Path.home() / ".cargo" / "bin")
        if cargo is None:
            raise SystemExit("Building angelscript_rs needs cargo. Install Rust from https://rustup.rs.")
        profile = os.environ.get("ANGELSCRIPT_RS_PROFILE", "release")
        command = [cargo, "build", "--locked", "--lib", "--profile", profile]
        output = subprocess.check_output(
            [*command, "--message-format=json-render-diagnostics"], cwd=self.root
        )
        made = [Path(name) for line in output.splitlines() for name in json.loads(line).get("filenames", [])]
        return next(
            path for path in made if "angelscript_rs" in path.name and path.suffix in (".so", ".dylib")
        )
