"""python -m tools.pins FILE brings a constraints file up to date with the ranges, and keeps the pins that still fit.

A file that does not exist yet gets the newest versions. One version serves every Python, so that all users run what the
tests ran. Only Intel Macs, for which some projects have stopped building, get older ones.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
INTEL_MAC = "x86_64-apple-darwin"
PLATFORMS = ("x86_64-manylinux_2_28", "aarch64-manylinux_2_28", "x86_64-pc-windows-msvc", "aarch64-apple-darwin")
SUPPORTED = [(platform, python) for platform in PLATFORMS for python in PYTHONS]
SUPPORTED += [(INTEL_MAC, python) for python in PYTHONS[:-1]]

ON_INTEL_MAC = "sys_platform == 'darwin' and platform_machine == 'x86_64'"
ELSEWHERE = "sys_platform != 'darwin' or platform_machine != 'x86_64'"
HEADING = "# The versions that the tests passed with. `make upgrade` renews them: see CONTRIBUTING.md.\n"


def resolve(*arguments: str, preferred: Iterable[str] = ()) -> dict[str, str]:
    """The version that uv chooses for each package. It keeps the `preferred` pins where it can."""
    with tempfile.TemporaryDirectory() as folder:
        pins = Path(folder) / "pins.txt"
        pins.write_text("\n".join(preferred))
        command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
        environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "15.0"}
        subprocess.run([*command, "--output-file", pins, *arguments], cwd=ROOT, env=environment, check=True)
        lines = [line.partition(";")[0].strip().split("==") for line in pins.read_text().splitlines()]
    versions = dict(lines)
    if len(versions) < len(lines):
        raise SystemExit("Some package has no one version for every Python. Narrow its range in requirements.txt.")
    return versions


def wheels_for(platform: str, python: str) -> list[str]:
    """The arguments that resolve what users need, with nothing to build from source."""
    return ["requirements.txt", "--only-binary=:all:", f"--python-platform={platform}", f"--python-version={python}"]


def check(file: Path, platform: str, python: str) -> dict[str, str]:
    """What a user there would install. It fails if a pin has no wheel."""
    return resolve(*wheels_for(platform, python), f"--constraint={file.resolve()}")


def renew(file: Path) -> None:
    before = file.read_text().splitlines() if file.exists() else []
    everywhere = ["--all-extras", "--universal", "--fork-strategy=fewest", f"--python-version={PYTHONS[0]}"]
    usual = resolve("pyproject.toml", *everywhere, preferred=[line for line in before if ON_INTEL_MAC not in line])
    pins = [f"{name}=={version}" for name, version in usual.items()]
    older = resolve(*wheels_for(INTEL_MAC, PYTHONS[0]), "--prerelease=disallow", preferred=pins)
    lines = []
    for name, version in sorted((older | usual).items()):
        if older.get(name, version) == version:
            lines.append(f"{name}=={version}")
        else:
            lines += [f"{name}=={version}; {ELSEWHERE}", f"{name}=={older[name]}; {ON_INTEL_MAC}"]
    file.write_text(HEADING + "\n".join(lines) + "\n")
    for platform, python in SUPPORTED:
        check(file, platform, python)


if __name__ == "__main__":
    renew(Path(sys.argv[1]))
