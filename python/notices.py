"""Gathers the licence notices of all that is linked into the wheel. `build-wheel` runs this.

It writes the LICENSE-THIRD-PARTY files at the top of the repository, where maturin finds them.
"""

import argparse
import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

HERE = Path(__file__).resolve().parent
RULE = "=" * 100

# These ask for no notice, so a crate under them need not ship one.
WITHOUT_ATTRIBUTION = {"0BSD", "CC0-1.0", "MIT-0", "Unlicense"}
# Such files count as a crate's notices, beside or in place of the licences that the tool finds.
NOTICE_FILES = ("NOTICE", "COPYRIGHT")
LICENCE_FILES = ("LICENSE", "LICENCE", "COPYING")
# These parts of clingo's sources are not compiled: its tests and its Python module.
UNLINKED_IN_CLINGO = {"catch", "googletest", "libpyclingo"}
# The licences that Rust's COPYRIGHT-library.html names for its own files, without their texts.
STANDARD_LIBRARY_LICENCES = ("Apache-2.0", "MIT", "BSD-2-Clause", "Unicode-3.0", "LLVM-exception")
# What zig links in, and where its package has the notice.
ZIG_RUNTIME = {
    "libc++": "lib/libcxx/LICENSE.TXT",
    "libc++abi": "lib/libcxxabi/LICENSE.TXT",
    "libunwind": "lib/libunwind/LICENSE.TXT",
    "compiler-rt of zig": "LICENSE",
    "musl, from which zig's compiler-rt has its mathematics": "lib/libc/musl/COPYRIGHT",
    "glibc's start-up code": "lib/libc/glibc/LICENSES",
}


class Notice(NamedTuple):
    subject: str
    text: str


def output_of(command: str) -> str:
    return subprocess.check_output(command.split(), cwd=HERE, encoding="utf-8")


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def files_named(prefixes: tuple[str, ...], paths: Iterator[Path]) -> list[Path]:
    return sorted(one for one in paths if one.is_file() and one.name.upper().startswith(prefixes))


def linked_crates() -> dict[tuple[str, str], Path]:
    """By name and version, the sources of each crate that is linked, except for our own."""
    tree = output_of("cargo tree --locked --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(output_of("cargo metadata --locked --format-version 1"))["packages"]
    return {
        (package["name"], package["version"]): Path(package["manifest_path"]).parent
        for package in packages
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    }


def of_cadical(crates: dict[tuple[str, str], Path]) -> Notice:
    (source,) = (path for (name, _), path in crates.items() if name == "cadical")
    return Notice("CaDiCaL, in the sources of cadical", read(source / "cadical/LICENSE"))


def of_crates(crates: dict[tuple[str, str], Path]) -> Iterator[Notice]:
    bundle = json.loads(output_of("cargo bundle-licenses --format json"))["third_party_libraries"]
    entries = {(entry["package_name"], entry["package_version"]): entry for entry in bundle}
    for (name, version), sources in crates.items():
        entry = entries[name, version]
        subject = f"{name} {version} ({entry['license']})"
        texts = texts_of_crate(entry["licenses"], sources)
        if not texts and entry["license"] not in WITHOUT_ATTRIBUTION:
            sys.exit(f"{subject} ships no licence text")
        for text in texts or ["This licence asks for no notice."]:
            yield Notice(subject, text)


def texts_of_crate(licences: list[dict[str, Any]], sources: Path) -> list[str]:
    """The tool misses a licence in a file of an unusual name, such as LICENSE-WHATWG."""
    found = [licence["text"] for licence in licences if licence["text"] != "NOT FOUND"]
    is_complete = 0 < len(found) == len(licences)
    further = NOTICE_FILES if is_complete else NOTICE_FILES + LICENCE_FILES
    return found + [read(path) for path in files_named(further, sources.iterdir())]


def of_clingo(crates: dict[tuple[str, str], Path]) -> Iterator[Notice]:
    """clingo, and each library that its sources bundle."""
    (clingo,) = (path / "clingo" for (name, _), path in crates.items() if name == "clingo-sys")
    for path in files_named(LICENCE_FILES, clingo.rglob("*")):
        if UNLINKED_IN_CLINGO.isdisjoint(path.relative_to(clingo).parts):
            yield Notice(f"{path.parent.name}, in the sources of clingo-sys", read(path))

    # These have their copyright only in the comment at the top of a source file.
    headers = {
        "variant": "libclingo/clingo/variant.hh",
        "Bison's parser skeleton": "libgringo/gen/src/input/nongroundgrammar/grammar.cc",
    }
    for name, file in headers.items():
        comments = re.split(r"\n#|\n\n\n", read(clingo / file))[0]
        yield Notice(f"{name}, in the sources of clingo-sys", comments)


def rust_documents() -> Path:
    documents = Path(output_of("rustc --print sysroot").strip()) / "share/doc/rust"
    if not (documents / "COPYRIGHT-library.html").is_file():
        sys.exit(f"{documents} lacks the standard library's notices; rustup's toolchains have them")
    return documents


def of_standard_library(documents: Path) -> Iterator[Notice]:
    subject = "The Rust standard library, whose authors are in LICENSE-THIRD-PARTY-RUST.html"
    for licence in STANDARD_LIBRARY_LICENCES:
        yield Notice(subject, read(documents / "licenses" / f"{licence}.txt"))


def of_zig() -> Iterator[Notice]:
    package = Path(str(importlib.metadata.distribution("ziglang").locate_file("ziglang")))
    for subject, file in ZIG_RUNTIME.items():
        yield Notice(subject, read(package / file))


def page(notices: list[Notice]) -> str:
    """Each text once, under all that it applies to."""
    subjects = defaultdict(list)
    for subject, text in notices:
        subjects[text.replace("\r\n", "\n").strip("\n")].append(subject)
    sections = ["cliffedge's native module holds the following software of others."]
    for text, names in subjects.items():
        sections += ["\n".join([RULE, *dict.fromkeys(names), RULE]), text]
    return "\n\n".join(sections) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--native", action="store_true", help="leave out zig's runtime")
    is_native = parser.parse_args().native

    crates, documents = linked_crates(), rust_documents()
    solvers = [*of_clingo(crates), of_cadical(crates)]
    notices = [*solvers, *of_crates(crates), *of_standard_library(documents)]
    if not is_native:
        notices += of_zig()
    (HERE.parent / "LICENSE-THIRD-PARTY.txt").write_text(page(notices), encoding="utf-8")
    copy = HERE.parent / "LICENSE-THIRD-PARTY-RUST.html"
    shutil.copyfile(documents / "COPYRIGHT-library.html", copy)


if __name__ == "__main__":
    main()
