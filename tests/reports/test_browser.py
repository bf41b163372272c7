"""Run with `make browser`."""

import html
import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest
from support import EXAMPLES, PROJECT

import clscbench

pytestmark = pytest.mark.browser
# Runs inside the page: sorts by the first numeric column both ways, and describes what it sees.
INSPECTION = """<script>addEventListener("load", () => {
  const heading = document.querySelector("th.number");
  const column = () => [...heading.closest("table").tBodies[0].rows]
    .map(row => parseFloat(row.cells[heading.cellIndex].textContent.replaceAll(",", "")))
    .filter(value => !Number.isNaN(value));
  const sorted = [0, 1].map(() => (heading.firstChild.click(), column()));
  const map = document.querySelector("img[data-tips]"), tip = document.getElementById("tip");
  const hover = ([x, y]) => {
    const frame = map.getBoundingClientRect();
    const at = { clientX: frame.left + x * frame.width, clientY: frame.top + y * frame.height };
    map.dispatchEvent(new PointerEvent("pointermove", at));
    return tip.hidden ? "" : tip.innerText;
  };
  const tips = map ? [[0, 0], ...JSON.parse(map.dataset.tips)].map(hover) : [];
  document.body.textContent = JSON.stringify({
    sorted, tips, errors: window.errors, text: document.body.innerText, hacked: "hacked" in window,
    images: [...document.images].map(image => image.naturalWidth),
    fetched: performance.getEntriesByType("resource").map(entry => entry.name),
    overflow: document.documentElement.scrollWidth - innerWidth,
  });
});</script>"""
WATCH = "<script>window.errors = []; onerror = message => errors.push(message);</script>"


def inspect(page, tmp_path):
    browser = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    assert browser, "install chromium, or name it in the variable CHROMIUM"
    copy = tmp_path / "inspected.html"
    copy.write_text(
        page.read_text().replace("<head>", "<head>" + WATCH).replace("</body>", INSPECTION)
    )
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = [
        "--headless",
        "--no-first-run",
        "--window-size=1100,800",
        *(f"--disable-{q}" for q in quiet),
    ]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [
        browser,
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        copy.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=90, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert (seen["errors"], seen["fetched"], seen["hacked"]) == ([], [], False)
    assert seen["overflow"] <= 0
    assert seen["images"]
    assert all(seen["images"])
    up, down = seen["sorted"]
    assert sorted(up) == up == down[::-1] != down
    return seen


def test_the_reproduction_page(tmp_path):
    seen = inspect(PROJECT / "results" / "dissertation" / "report.html", tmp_path)
    assert "stand-ins" in seen["text"]


def test_a_benchmark_page_shows_a_failure_as_text(tmp_path):
    def hostile(problem, run):
        raise ValueError("<script>window.hacked = 1</script>")

    clscbench.bench("gap-9", [hostile, f"{EXAMPLES / 'drop_heuristic.py'}:solve"], out=tmp_path)
    assert (
        "<script>window.hacked = 1</script>" in inspect(tmp_path / "report.html", tmp_path)["text"]
    )


def test_hovering_over_a_map_shows_a_places_figures_as_text(tmp_path):
    hostile = '"><img src=x onerror=hacked=1>'
    places = pd.read_csv(EXAMPLES / "stores.csv").replace("Berlin", hostile)
    limits = clscbench.Constraints(capacity=30_000, open_forward=hostile)
    result = clscbench.solve(places, constraints=limits, solver="highs-direct")
    outside, *tips = inspect(result.save(tmp_path / "out"), tmp_path)["tips"]
    assert outside == ""
    (tip,) = {tip for tip in tips if tip.startswith(f"{hostile} (joint site)")}
    assert "delivers 30,000 of 30,000 (100%)" in tip
    assert f"gets 30,000 (82%) from {hostile}" in tip
