"""The manual's service for a team, with ordinary users. Setting that up takes root."""

import os
import shutil
import site
import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.processes import Site

ROOT = Path(__file__).parent.parent
DAEMON, COLLEAGUE, PLANNERS = 64001, 64002, 64000


class Software:
    """A copy of the interpreter, which may be in root's home; and a kernel cache for the daemon."""

    def __init__(self, folder):
        self.folder, self.python = folder, folder / "bin/python"
        (folder / "bin").mkdir()
        shutil.copy(os.path.realpath(sys.executable), self.python)
        library = Path(sysconfig.get_path("stdlib"))
        unused = shutil.ignore_patterns("site-packages", "test", "config-*", "*.opt-?.pyc")
        shutil.copytree(library, folder / "lib" / library.name, ignore=unused)
        for shared in library.parent.glob("libpython*.so*"):
            shutil.copy(shared, folder / "lib")
        os.makedirs(os.environ["FASTUI_CACHE"], exist_ok=True)
        drafts = shutil.ignore_patterns("*.tmp*", "tmp*")
        shutil.copytree(os.environ["FASTUI_CACHE"], folder / "cache", ignore=drafts)
        subprocess.run(["chown", "-R", str(DAEMON), folder / "cache"], check=True)
        self.environment = os.environ | {
            "PYTHONHOME": str(folder),
            "LD_LIBRARY_PATH": str(folder / "lib"),
            "PYTHONPATH": os.pathsep.join([str(ROOT), *site.getsitepackages()]),
            "FASTUI_CACHE": str(folder / "cache"),
        }

    def start(self, user, *arguments, umask=0o022, leases=False, **more):
        caps = ["--inh-caps=+lease", "--ambient-caps=+lease"] * leases
        switch = ["setpriv", f"--reuid={user}", f"--regid={PLANNERS}", "--clear-groups", *caps]
        command = [*switch, self.python, *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment, umask=umask, cwd="/", **more)


class Team(Site):
    """Its folders are made by the very lines of the manual."""

    def __init__(self, root, software):
        super().__init__(root)
        self.software, self.leases = software, False
        for line in (ROOT / "docs/daemon.md").read_text().splitlines():
            if line.startswith("install -d"):
                adapted = line.replace("-o fastui -g planners", f"-o {DAEMON} -g {PLANNERS}")
                subprocess.run(adapted.replace("/srv/fastui", str(root)).split(), check=True)

    def spawn(self, arguments):
        return self.software.start(
            DAEMON, "-m", "fastui", *arguments, umask=0o007, leases=self.leases
        )

    def colleague(self, program, umask=0o022, **more):
        """It begins in the inbox."""
        beginning = f"import os; os.chdir({str(self.inbox)!r})\n"
        return self.software.start(COLLEAGUE, "-c", beginning + program, umask=umask, **more)

    def writes(self, name, content, mode="w", umask=0o022):
        program = f"os.makedirs(os.path.dirname({name!r}) or '.', exist_ok=True)\n"
        program += f"open({name!r}, {mode!r}).write({content!r})"
        assert self.colleague(program, umask).wait() == 0
