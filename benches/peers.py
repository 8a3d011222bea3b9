#!/usr/bin/env python3
"""Compares a release build with Z3, libsemigroups and libmata, which it installs in target/peers."""

import collections
import json
import os
import re
import statistics
import subprocess
import sys
import time
import timeit
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "peers"
PROGRAM = ROOT / "target" / "release" / "viewsmith"
Z3_LIMIT_MS = 2000


def enter_environment() -> None:
    if Path(sys.prefix) == ENVIRONMENT:
        return
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    python = ENVIRONMENT / "bin" / "python"
    for package in ["z3-solver", "libsemigroups_pybind11", "libmata==1.28.*"]:
        if subprocess.run([python, "-m", "pip", "install", "--quiet", package]).returncode:
            print(f"{package} would not install, so it is left out")
    os.execv(python, [python, __file__])


def regex(text: str, letters: dict[str, str]):
    """A path as Z3's regular expression, with one character for each symbol."""
    import z3

    tokens = re.findall(r"\w+|\{[\d,]+\}|\S", text)[::-1]

    def union():
        parts = [z3.Re("")]
        while tokens and tokens[-1] not in "|)":
            parts.append(factor())
        own = parts[-1] if len(parts) <= 2 else z3.Concat(*parts[1:])
        return z3.Union(own, union()) if tokens and tokens[-1] == "|" and tokens.pop() else own

    def factor():
        token = tokens.pop()
        own = (union(), tokens.pop())[0] if token == "(" else z3.Re("" if token == "eps" else letters[token])
        while tokens and tokens[-1][0] in "*+?{":
            mark = tokens.pop()
            repeat = {"*": z3.Star, "+": z3.Plus, "?": z3.Option}.get(mark)
            bounds = mark[1:-1].split(",")
            own = repeat(own) if repeat else z3.Loop(own, int(bounds[0]), int(bounds[-1]))
        return own

    return union()


def z3_solver(problem: str):
    """None unless the problem is sound, one-way, and has one word as each source."""
    import z3

    lines = problem.splitlines()
    mappings = [line.split(" ~> ") for line in lines if "~>" in line]
    if re.search(r"mode exact|automaton|\^", problem) or any(re.search(r"[^\w ]", source) for source, _ in mappings):
        return None
    declared = {line.split()[0]: line.split()[1:] for line in lines if line.startswith(("source ", "target "))}
    letters = {symbol: chr(0x100 + index) for index, symbol in enumerate(declared["target"])}
    words = {symbol: z3.String(symbol) for symbol in declared["source"]}
    solver = z3.Solver()
    solver.set(timeout=Z3_LIMIT_MS)
    if "proper" in lines:
        solver.add(*(z3.Length(word) > 0 for word in words.values()))
    for source, target in mappings:
        parts = [words[symbol] if symbol in words else z3.StringVal(letters[symbol]) for symbol in source.split()]
        solver.add(z3.InRe(z3.Concat(*parts) if len(parts) > 1 else parts[0], regex(target, letters)))
    return solver


def compare_verdicts() -> None:
    ratios = []
    for case in map(json.loads, (ROOT / "tests/cases/rpq-large.jsonl").read_text().splitlines()):
        if (solver := z3_solver(case["problem"])) is None:
            continue
        started = time.perf_counter()
        answer = str(solver.check())
        theirs = (time.perf_counter() - started) * 1e3
        assert answer in ("unknown", {"exists": "sat", "none": "unsat"}[case["verdict"]])
        output = subprocess.run([PROGRAM, "solve", "-", "--json"], input=case["problem"], capture_output=True, text=True)
        ours = json.loads(output.stdout)["work"]["micros"] / 1e3
        ratios.append(theirs / ours)
        print(f"{case['name']:28} Z3 {theirs:8.1f} ms {answer:8} viewsmith {ours:8.1f} ms {ratios[-1]:8.1f}x")
    summarise("verdicts", ratios)


def timed(work) -> float:
    """The median of five rounds, in milliseconds."""
    return statistics.median(timeit.repeat(work, number=1, repeat=5)) * 1e3


def summarise(work: str, ratios: list[float]) -> None:
    slower = sum(ratio < 1 for ratio in ratios)
    print(f"{work}: {statistics.geometric_mean(ratios):.1f}x in the geometric mean, and slower on {slower} of {len(ratios)}")


def compare_listing() -> None:
    from libsemigroups_pybind11 import FroidurePin, ReportGuard, Transf

    maps = {"r": [1, 2, 3, 4, 5, 6, 0], "s": [1, 0, 2, 3, 4, 5, 6], "t": [1, 1, 2, 3, 4, 5, 6]}
    _quiet = ReportGuard(False)
    listing = lambda: FroidurePin([Transf(images) for images in maps.values()]).size()
    moves = "; ".join(f"{state} {symbol} {image}" for symbol, images in maps.items() for state, image in enumerate(images))
    command = [PROGRAM, "classes", "--count", f"automaton {{ start 0; accept 0; {moves} }}"]
    count = listing()
    assert int(subprocess.check_output(command)) == count
    theirs, ours = timed(listing) / 1e3, timed(lambda: subprocess.check_output(command)) / 1e3
    print(f"{count} classes: Froidure-Pin {theirs:.2f} s, viewsmith {ours:.2f} s, {theirs / ours:.1f}x")


def compare_inclusion() -> None:
    """Ours starts from the text. Theirs is timed from the text too, and for its inclusion call alone."""
    from libmata import parser
    from libmata.nfa import nfa

    def pattern(text: str, letters: dict[str, str]) -> str:
        def letter(name: re.Match) -> str:
            return "()" if name[0] == "eps" else letters.setdefault(name[0], f"\\x{0x21 + len(letters):02x}")

        return re.sub(r"<[^>]*>|(?<![{\d,])[^\s|()*+?{}]+", letter, text).replace(" ", "")

    ratios = collections.defaultdict(list)
    ours = subprocess.check_output(["cargo", "bench", "--quiet", "--bench", "inclusion"], cwd=ROOT, text=True)
    for case in map(json.loads, ours.splitlines()):
        letters = {}
        patterns = [pattern(case[side], letters) for side in ("left", "right")]
        automata = [parser.from_regex(own) for own in patterns]
        assert nfa.is_included(*automata) == case["contained"], case["name"]
        kind = "content models" if "counterexample" in case else "the family"
        whole = timed(lambda: nfa.is_included(*map(parser.from_regex, patterns)))
        ratios[f"{kind}, both from text"].append(whole / case["millis"])
        ratios[f"{kind}, against its call alone"].append(timed(lambda: nfa.is_included(*automata)) / case["millis"])
    for work, own in ratios.items():
        summarise(work, own)


enter_environment()
for comparison in (compare_verdicts, compare_listing, compare_inclusion):
    try:
        comparison()
    except ImportError as error:
        print(f"no comparison without {error.name}")
