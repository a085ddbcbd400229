"""Someone who types in a page's code."""

import contextlib
import io
import os
import re
import subprocess
from pathlib import Path

from harness.server import ROOT

# The area `install` runs cargo's lines, `package` runs pip's, and this is the test command.
SET_UP = ("cargo ", "scripts/test", "pip install", "python3 -m venv", ". .venv")


class Reader:
    """Follows a page in an empty folder, against a server of its own."""

    def __init__(self, page, server):
        text = (ROOT / page).read_text()
        self.folder = Path(server.process.args[0]).parent
        self.text = text.replace("localhost:8080", f"127.0.0.1:{server.port}")

    def blocks(self, language):
        return re.findall(rf"^```{language}\n(.*?)^```$", self.text, flags=re.M | re.S)

    def run(self, line):
        env = os.environ | {"PATH": f"{self.folder}:{os.environ['PATH']}"}
        done = subprocess.run(["bash", "-c", line], env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def shell(self):
        """What each line of its shell blocks prints."""
        lines = "".join(self.blocks("sh")).splitlines()
        return [self.run(line) for line in lines if not line.startswith(SET_UP)]

    def python(self, smaller):
        """What each Python block prints, and the variables that they leave."""
        assert all(large in self.text for large in smaller)
        printed, variables = [], {}
        for code in self.blocks("python"):
            for large, small in smaller.items():
                code = code.replace(large, small)
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(code, variables)
            printed.append(output.getvalue())
        return printed, variables
