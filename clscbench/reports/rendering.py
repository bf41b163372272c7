"""Turns figures into files' bytes. Run as a module, it does so for pickled figures."""

import io
import os
import pickle
import re
import subprocess
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import cloudpickle
import matplotlib
from matplotlib.layout_engine import ConstrainedLayoutEngine

from clscbench.instances.cities import STAND_IN_NOTE
from clscbench.reports.document import SAMPLE_NOTE, THINNED_NOTE, Figure

# Journals want TrueType fonts, and equal runs should give equal files.
_SAVING = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "clscbench"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_CAVEATS = {
    SAMPLE_NOTE: "quick sample",
    STAND_IN_NOTE: "stand-in cities, from GeoNames",
    THINNED_NOTE: "a sample of the links",
}
_FIGURES_PER_PROCESS = 8  # fewer would not repay starting one

Files = dict[str, bytes]


def rendered(figure: Figure, kind: str) -> bytes:
    _stamp(figure)
    content = io.BytesIO()
    with matplotlib.rc_context(_SAVING), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # browsers have their own fonts
        figure.drawing.savefig(content, format=kind, dpi=150, metadata=_UNDATED[kind])
    figure.drawing.set_layout_engine(None)  # the layout is done, and is much of the cost
    return _compact(content.getvalue()) if kind == "svg" else content.getvalue()


def figure_files(figures: Sequence[Figure]) -> Files:
    """An SVG and a PDF of each figure, by file name. Many figures are shared among the cores."""
    processes = max(1, min(os.cpu_count() or 1, len(figures) // _FIGURES_PER_PROCESS))
    first_share, *others = (figures[start::processes] for start in range(processes))
    with ThreadPoolExecutor(processes) as pool:
        elsewhere = pool.map(_render_elsewhere, [cloudpickle.dumps(share) for share in others])
        files = _render(first_share)
        for share, done in zip(others, elsewhere, strict=True):
            files |= done or _render(share)
    return files


def _compact(svg: bytes) -> bytes:
    """Drop the indentation, and the digits of a coordinate below a hundredth of a point."""

    def shortened(attribute: re.Match[bytes]) -> bytes:
        return b" " + b" ".join(re.sub(rb"(\.\d\d)\d+", rb"\1", attribute[0]).split())

    return re.sub(
        rb">\n\s*<", b"><", re.sub(rb' [dxy]="[-\d\s.MLCQz]*"(?=[^<>]*>)', shortened, svg)
    )


def _stamp(figure: Figure) -> None:
    """A figure's file travels without its note, so the caveats are written into the picture."""
    caveats = [short for text, short in _CAVEATS.items() if text in figure.note]
    if caveats and isinstance(
        layout := figure.drawing.get_layout_engine(), ConstrainedLayoutEngine
    ):
        layout.set(rect=(0, 0, 1, 1 - 0.12 / figure.drawing.get_figheight()))
        figure.drawing.text(
            0.995, 0.995, "; ".join(caveats), ha="right", va="top", size=6, color="#59626d"
        )


def _render(figures: Sequence[Figure]) -> Files:
    return {f"{f.name}.{kind}": rendered(f, kind) for f in figures for kind in ("svg", "pdf")}


def _render_elsewhere(pickled: bytes) -> Files | None:
    """None if the process failed. Multiprocessing would run the user's main script again."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__], input=pickled, capture_output=True, check=False
    )
    return None if done.returncode else pickle.loads(done.stdout)


if __name__ == "__main__":
    pickle.dump(_render(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
