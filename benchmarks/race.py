"""Times Glintray beside Cycles and POV-Ray, one after another, on the same threads.

    python benchmarks/race.py                   # everything: about twenty minutes on two cores
    python benchmarks/race.py monkeys needles   # some scenes

Run nothing else meanwhile. Each engine gets a process of its own, so its memory is its own.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import scenes

Result = dict[str, Any]
OURS = "NUMPY", "EMBREE"


def measure(scene: str, engine: str, repeats: int, with_error: bool) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(__file__).with_name("contestant.py")
        command = [
            sys.executable,
            str(script),
            scene,
            engine,
            str(repeats),
            str(int(with_error)),
            folder,
        ]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        result: Result = json.loads(Path(folder, "result.json").read_text())
    print(f"{scene}, {engine}: {result}", file=sys.stderr, flush=True)
    return result


def seconds(result: Result) -> float:
    return float(statistics.median(result["times"]))


def race(name: str, peers: list[str], repeats: int) -> dict[str, Result]:
    """A machine's speed drifts, so our short renders are timed before and after the peers'."""
    results = {each: measure(name, each, repeats, True) for each in (*OURS, *peers)}
    for each in OURS:
        if len(results[each]["times"]) > 1:
            results[each]["times"] += measure(name, each, repeats, False)["times"]
    return results


def stress_row(name: str, repeats: int) -> str:
    """Timed between two runs of the monkeys."""
    before, own, after = (
        measure(each, "NUMPY", repeats, False) for each in ("monkeys", name, "monkeys")
    )
    cost = seconds(own) / statistics.median(before["times"] + after["times"])
    cells = [name, f"{seconds(own):.2f}", len(own["times"]), f"{cost:.2f}x"]
    return _row([*cells, own["megabytes"], _shares(own)])


def ratio(ours: Result, peer: Result | None) -> str:
    """In brackets if it does not count, because our picture is the worse one."""
    if peer is None:
        return ""
    times = f"{seconds(peer) / seconds(ours):.1f}x"
    return times if ours["error"] <= peer["error"] else f"({times})"


def race_rows(name: str, results: dict[str, Result]) -> list[str]:
    rows = []
    for engine, each in results.items():
        is_ours = engine in OURS
        ratios = [
            ratio(each, results.get(peer)) if is_ours else "" for peer in ("Cycles", "POV-Ray")
        ]
        cells = [
            name,
            engine,
            f"{seconds(each):.1f}",
            len(each["times"]),
            *ratios,
            f"{1000 * each['error']:.2f}",
        ]
        rows.append(_row([*cells, each["megabytes"], _shares(each)]))
    return rows


def _shares(result: Result) -> str:
    return ", ".join(f"{name} {share:.0%}" for name, share in result.get("shares", {}).items())


def _row(cells: list[Any]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def _table(heads: str, rows: list[str]) -> str:
    return "\n".join([_row(heads.split(",")), "|---" * len(heads.split(",")) + "|", *rows, ""])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenes", nargs="*", metavar="SCENE", help=", ".join(scenes.BY_NAME))
    parser.add_argument("--repeats", type=int, default=3, help="none begins after 12 s of them")
    options = parser.parse_args()
    if unknown := set(options.scenes) - set(scenes.BY_NAME):
        parser.error(f"no such scene: {', '.join(unknown)}")
    wanted = [name for name in scenes.BY_NAME if name in options.scenes or not options.scenes]
    has_povray = bool(shutil.which("povray"))
    if not has_povray:
        print("povray is not installed, so it is left out")
    if "farm" in wanted and not scenes.FARM.exists():
        print(f"{scenes.FARM} is not there, so it is left out")
        wanted.remove("farm")

    races, stresses = [], []
    for name in wanted:
        build = scenes.BY_NAME[name]
        if build in scenes.RACES:
            peers = ["Cycles", *["POV-Ray"] * (scenes.RACES[build] and has_povray)]
            races += race_rows(name, race(name, peers, options.repeats))
        else:
            stresses.append(stress_row(name, options.repeats))
    if races:
        print(
            _table(
                "Scene,Engine,Seconds,Runs,To Cycles,To POV-Ray,Error,MB,Where our time goes", races
            )
        )
    if stresses:
        print(_table("Scene,Seconds,Runs,Cost beside monkeys,MB,Where our time goes", stresses))


if __name__ == "__main__":
    main()
