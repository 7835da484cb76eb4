"""Resolves the README's install, from wheels alone, for every system and Python that docs/install.md claims.

Run `python -m tools.check_platforms`. It needs uv (the `lint` extra), and asks the index that uv is set to.
A pass means that the pinned versions have wheels there, not that the app has been run there.
"""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
SYSTEMS = {
    "Windows": ("x86_64-pc-windows-msvc", PYTHONS),
    "Mac, Apple silicon": ("aarch64-apple-darwin", PYTHONS),
    "Mac, Intel": ("x86_64-apple-darwin", PYTHONS[:3]),  # numba's last Intel wheels end at 3.13
    "Linux, x86-64": ("x86_64-manylinux_2_28", PYTHONS),
    "Linux, ARM": ("aarch64-manylinux_2_28", PYTHONS),
}


def pins(text: str) -> set[str]:
    return set(re.findall(r"^[\w.-]+==\S+", text, re.MULTILINE))


def problem(target: str, python: str) -> str:
    """Empty if the install would work."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "-c", "constraints.txt"]
    command += ["--python", sys.executable, "--python-platform", target, "--python-version", python]
    command += ["--only-binary", ":all:", "--quiet", "--no-header", "--no-annotate"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if result.returncode:
        return " ".join(result.stderr.split())
    if unpinned := pins(result.stdout) - pins((ROOT / "constraints.txt").read_text(encoding="utf-8")):
        return f"Not in constraints.txt: {', '.join(sorted(unpinned))}. Run the command at its top."
    return ""


def main() -> int:
    cases = [(name, target, python) for name, (target, pythons) in SYSTEMS.items() for python in pythons]
    with ThreadPoolExecutor(4) as pool:
        problems = list(pool.map(lambda case: problem(*case[1:]), cases))
    for (name, _, python), found in zip(cases, problems, strict=True):
        print(f"{name:<20}Python {python}  {found or 'ok'}")
    return int(any(problems))


if __name__ == "__main__":
    sys.exit(main())
