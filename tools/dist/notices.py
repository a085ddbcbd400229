"""Prints the licences of the crates in the program, which ask to travel with a binary."""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

LICENCE_FILES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], text=True)


def main(target: str) -> None:
    tree = cargo("tree", f"--target={target}", "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={target}"))

    crates_of_text = defaultdict(list)
    for crate in metadata["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            files = sorted(Path(crate["manifest_path"]).parent.iterdir())
            texts = [
                file.read_text(encoding="utf-8", errors="replace").strip()
                for file in files
                if file.name.upper().startswith(LICENCE_FILES) and file.is_file()
            ]
            for text in texts or [f"Under the licence {crate['license']}."]:
                crates_of_text[text].append(f"{crate['name']} {crate['version']}")
    for text, crates in crates_of_text.items():
        print("=" * 80, *crates, "", text, "", sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
