"""Redraw the pictures in docs/images, by running the studies that the guides show.

Run it in the environment of `make test`. The picture of the page needs Debian's Chromium.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parents[1] / "docs"
WIDTH = 1000
"""The greatest width of a picture, in pixels."""

PICTURES = {
    "paper": {"paper": "figures/depth_constant_contrast_wa"},
    "roman": {
        "roman": "figures/detections",
        "roman_calendar": "figures/known_planet_calendar_roman-hlc-optimistic",
    },
    "habitable_worlds": {
        "habitable_worlds": "figures/chance",
        "habitable_worlds_targets": "figures/targets",
        "coronagraph": "figures/coronagraph",
    },
    "biosignatures": {"biosignatures": "figures/trends", "biosignatures_time": "figures/time"},
    "flown_mission": {"flown_mission": "figures/distribution", "schedule": "figures/schedule_1"},
    "trade_study": {"trade_study": "figures/trends", "sensitivity": "figures/sensitivity"},
    "cheapest_design": {"front": "figures/front"},
    "own_physics": {"own_physics": "figures/trends"},
    "young_stars": {"young_stars": "figures/depth", "frequency": "figures/frequency"},
    "jwst_proposal": {"jwst_proposal": "figures/yield_against_time"},
    "mine": {"own_files": "figures/depth"},
    "big": {"imported": "figures/detections"},
    "my": {"cluster": "figures/heat_map"},
}
"""For each study: its pictures' names in docs/images, and their figures in its results."""
OWN_STUDIES = ("mine", "big", "my")
"""The studies whose files stand in the guides. The others are examples."""


def depthsearch(folder: Path, *words: str) -> None:
    command = [sys.executable, "-m", "depthsearch", *words]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


def write_files_of_guides(folder: Path) -> None:
    """Write each block of a guide that is headed with a file's name, as that file."""
    for page in ("own-files.md", "ayo-to-decision.md", "cluster.md"):
        text = (DOCS / page).read_text(encoding="utf-8")
        for name, content in re.findall(r"`([\w.]+)`:\n\n```\w*\n(.*?)```", text, re.DOTALL):
            (folder / name).write_text(content, encoding="utf-8")
    depthsearch(folder, "init", "big.yaml", "--from", "run.ayo")


def save(source: Path, name: str) -> None:
    """Save a picture in docs/images, made small enough to keep in git."""
    image = Image.open(source).convert("RGB")
    image.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
    image.quantize(dither=Image.Dither.NONE).save(DOCS / "images" / f"{name}.png", optimize=True)


def photograph_page(page: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1100, "height": 635}, device_scale_factor=2)
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-ready]")
        tab.screenshot(path=page.with_suffix(".png"))
    save(page.with_suffix(".png"), "page")


def draw_first_block_of_python_guide(folder: Path) -> None:
    text = (DOCS / "python.md").read_text(encoding="utf-8")
    block = re.findall(r"```python\n(.*?)```", text, re.DOTALL)[0]
    saving = "import matplotlib.pyplot as plt; plt.savefig('python.png', dpi=150)"
    subprocess.run([sys.executable, "-c", block + saving], cwd=folder, check=True)
    save(folder / "python.png", "python")


def draw_all(folder: Path) -> None:
    write_files_of_guides(folder)
    for study, pictures in PICTURES.items():
        if study not in OWN_STUDIES:
            depthsearch(folder, "init", "--example", study)
        depthsearch(folder, "run", f"{study}.yaml")
        for name, figure in pictures.items():
            save(folder / "results" / study / f"{figure}.png", name)
    draw_first_block_of_python_guide(folder)
    photograph_page(folder / "results" / "habitable_worlds" / "index.html")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        draw_all(Path(temporary))
