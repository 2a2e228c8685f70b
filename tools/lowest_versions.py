"""Run every example on the lowest versions that pyproject.toml allows, in the folder given."""

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def lowest() -> list[str]:
    """Each requirement of the package and of its app, pinned to its lower bound."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = project["dependencies"] + project["optional-dependencies"]["app"]
    return [requirement.replace(">=", "==") for requirement in needed]


def main(folder: Path) -> None:
    venv.create(folder, clear=True, with_pip=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"

    def run(*arguments: object) -> None:
        subprocess.run([python, *map(str, arguments)], cwd=folder, check=True)

    run("-m", "pip", "install", "--quiet", f"{ROOT}[app]", *lowest())
    run("-c", "import cedant.app.page, cedant.app.server")
    for example in sorted((ROOT / "data" / "examples").iterdir()):
        run("-m", "cedant", "new", example.name)
        run("-m", "cedant", "run", f"{example.name}/scenario.yml", "--out", f"{example.name}/out")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
