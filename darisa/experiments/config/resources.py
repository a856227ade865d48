"""The locations of the Snakefile, `conf/`, `workflow/` and the examples, in a package or a checkout."""

import subprocess
from functools import cache
from pathlib import Path

from darisa.support.files import PACKAGE

ROOT = PACKAGE if (PACKAGE / "Snakefile").exists() else PACKAGE.parent
CONF = ROOT / "conf"
EXAMPLE = ROOT / "docs/example"
OWN_CONF = Path("conf")  # the user's own options, in the working folder


def options_of(group: str, folders: tuple[Path, ...] = (CONF, OWN_CONF)) -> list[str]:
    """The names of a config group's options in these folders: by default, ours and the user's own."""
    return sorted({path.stem for folder in folders for path in (folder / group).glob("*.yaml")})


@cache
def code_version() -> str:
    """The package's version, with the commit when it runs from a git checkout."""
    from importlib.metadata import version  # slow to import

    commit = ""
    if (ROOT / ".git").exists():
        try:
            command = ["git", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=12"]
            commit = subprocess.run(command, capture_output=True, text=True).stdout.strip()
        except OSError:  # git is not installed
            commit = ""
    return f"{version('darisa')}+{commit}" if commit else version("darisa")
