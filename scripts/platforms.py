"""Checks with `pip download` that wheels exist for every platform that the manual names."""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
NEWEST, OLDEST = "3.14", "3.11"


def _linux(machine: str) -> list[str]:
    return [f"manylinux_2_{minor}_{machine}" for minor in range(17, 32)] + [
        f"manylinux2014_{machine}"
    ]


# Each one's sys_platform, platform_machine, wheel tags and newest Python.
PLATFORMS = {
    "Linux x86-64": ("linux", "x86_64", _linux("x86_64"), NEWEST),
    "Linux aarch64": ("linux", "aarch64", _linux("aarch64"), NEWEST),
    "macOS 14, Apple silicon": ("darwin", "arm64", ["macosx_14_0_arm64"], NEWEST),
    "macOS 13, Apple silicon": ("darwin", "arm64", ["macosx_13_0_arm64"], "3.13"),
    "macOS 13, Intel": ("darwin", "x86_64", ["macosx_13_0_x86_64"], "3.13"),
    "Windows x86-64": ("win32", "AMD64", ["win_amd64"], NEWEST),
}


def _applying(lines: list[str], environment: dict[str, str]) -> str:
    """pip would judge the markers by this machine, so they are settled here."""
    pinned = (Requirement(line) for line in lines if not line.startswith("#"))
    kept = (pin for pin in pinned if not pin.marker or pin.marker.evaluate(environment))
    return "\n".join(str(pin).partition(";")[0] for pin in kept)


def problem(system: str, machine: str, tags: list[str], python: str, folder: Path) -> str | None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    environment = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    wanted = [*project["dependencies"], *project["optional-dependencies"]["postgres"]]
    (folder / "wanted").write_text(_applying(wanted, environment))
    pins = (ROOT / "constraints.txt").read_text().splitlines()
    (folder / "pins").write_text(_applying(pins, environment))
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary", ":all:"]
    command += ["--python-version", python, *(f"--platform={tag}" for tag in tags)]
    done = subprocess.run(
        [*command, "-r", "wanted", "-c", "pins"], cwd=folder, capture_output=True, text=True
    )
    errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
    return " ".join(errors)[:400] or "pip failed" if done.returncode else None


def main() -> None:
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name, (system, machine, tags, newest) in PLATFORMS.items():
            for python in (OLDEST, newest):
                complaint = problem(system, machine, tags, python, Path(scratch))
                print(f"{name}, Python {python}: {complaint or 'resolves'}", flush=True)
                failures += complaint is not None
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
