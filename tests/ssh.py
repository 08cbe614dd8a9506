"""An sshd of our own on loopback, with keys made for the occasion."""

import contextlib
import shutil
import socket
import subprocess
from pathlib import Path

from tests.processes import until


@contextlib.contextmanager
def loopback_sshd(folder):
    """Gives the flags that take ssh or scp to it."""
    for name in ("host", "user"):
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name], check=True
        )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    (folder / "sshd.conf").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nPidFile {folder}/pid\n"
        f"AuthorizedKeysFile {folder}/user.pub\nStrictModes no\nPasswordAuthentication no\n"
        "Subsystem sftp internal-sftp\n"
    )
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    Path("/run/sshd").mkdir(exist_ok=True)
    server = subprocess.Popen([shutil.which("sshd"), "-D", "-f", folder / "sshd.conf"])
    try:
        until((folder / "pid").exists)
        options = [f"Port={port}", f"UserKnownHostsFile={folder}/known", "BatchMode=yes"]
        yield ["-F", "/dev/null", "-i", folder / "user", *(f"-o{option}" for option in options)]
    finally:
        server.kill()
        server.wait()
