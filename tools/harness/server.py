"""The randlink binary, run as users run it."""

import os
import re
import subprocess
import tempfile
import time
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

ROOT = Path(__file__).resolve().parents[2]
VERSION: str = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]


def binary() -> Path:
    """The release build, or the binary that `RANDLINK_BINARY` names."""
    path = Path(os.environ.get("RANDLINK_BINARY", ROOT / "target/release/randlink"))
    if not path.exists():
        raise FileNotFoundError(f"{path} is missing: run `cargo build --release`")
    return path


class Server:
    """`randlink serve` on a free loopback port, in an empty directory of its own.

    `prefix` is a command to run it under, such as `taskset`.
    """

    def __init__(
        self,
        *flags: str,
        env: Mapping[str, str] | None = None,
        prefix: Sequence[str] = (),
        program: Path | None = None,
    ) -> None:
        self._directory = tempfile.TemporaryDirectory(prefix="randlink-")
        self.directory = Path(self._directory.name)
        self._log = self.directory / "server.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*prefix, str(program or binary()), "serve", *flags],
                cwd=self.directory,
                env={**os.environ, "RANDLINK_LISTEN": "127.0.0.1:0", **(env or {})},
                stdout=log,
                stderr=log,
            )
        self.port = self._await_port()
        self.url = f"http://127.0.0.1:{self.port}"

    def _await_port(self) -> int:
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline and self.process.poll() is None:
            if found := re.search(r"listening on http://\S+:(\d+)", self.log()):
                return int(found[1])
            time.sleep(0.01)
        log = self.log()
        self.close()
        raise RuntimeError(f"the server did not start:\n{log}")

    def log(self) -> str:
        """All that the server has written so far."""
        return self._log.read_text(errors="replace")

    def close(self) -> None:
        """Kills the server and removes its directory."""
        self.process.kill()
        self.process.wait()
        self._directory.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
