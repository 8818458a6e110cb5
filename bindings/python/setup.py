"""Puts the engine in the wheel.

MRLFAST_ENGINE names the folder of one that is built, for any system. Without it, the .NET SDK builds this system's.
"""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

REPOSITORY = Path(__file__).resolve().parents[2]
BUILT = os.environ.get("MRLFAST_ENGINE")

# The oldest systems on which the .NET runtime and the other native libraries load.
PLATFORMS = {
    "linux-x64": "manylinux_2_27_x86_64",
    "linux-arm64": "manylinux_2_27_aarch64",
    "osx-arm64": "macosx_14_0_arm64",
    "win-x64": "win_amd64",
}


def build_engine(target: Path) -> None:
    if shutil.which("dotnet") is None:
        raise SystemExit("Building MrlFast from source needs the .NET 10 SDK. Install it, or use a built wheel.")
    options = ["-p:Engine=true", "-p:RunAnalyzers=false", "--use-current-runtime", "--disable-build-servers", "-v", "quiet"]
    places = ["--output", str(target.resolve()), "--artifacts-path", "artifacts/package-build"]
    subprocess.run(["dotnet", "publish", "src/MrlFast.Cli", *options, *places], cwd=REPOSITORY, check=True)


class BuildWithEngine(build_py):
    def run(self) -> None:
        super().run()
        target = Path(self.build_lib) / "mrlfast" / "engine"
        shutil.rmtree(target, ignore_errors=True)
        if BUILT:
            shutil.copytree(BUILT, target, ignore=shutil.ignore_patterns("libmrlfast*"))
        else:
            build_engine(target)


platform = PLATFORMS[(Path(BUILT) / "system.txt").read_text().strip()] if BUILT else sysconfig.get_platform()
setup(cmdclass={"build_py": BuildWithEngine}, options={"bdist_wheel": {"plat_name": platform}})
