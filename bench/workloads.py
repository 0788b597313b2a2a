"""What is raced, and where things are."""

from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
BUILD = BENCH / "target"


@dataclass(frozen=True)
class Workload:
    top: str
    sources: list[Path]
    cycles: int


def rtl(folder: str, *modules: str) -> list[Path]:
    return [ROOT / "rtl" / folder / f"{module}.v" for module in modules]


PANEL = rtl("ac97ui", "ac97ui", "hex_to_7segment")

WORKLOADS = {
    "scanner": Workload(
        "seg7_scanner", rtl("seg7_scanner", "seg7_scanner", "scanner_font"), 1_500_000
    ),
    "ac97ui": Workload("panel_pins", [BENCH / "rtl/panel_pins.v", *PANEL], 800_000),
    "picorv32": Workload(
        "core", [BENCH / "rtl/core.v", ROOT / ".tools/picorv32.v"], 500_000
    ),
}
