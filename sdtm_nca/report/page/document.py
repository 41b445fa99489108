"""Joins the page's markup, styles, scripts and data into one file."""

import base64
import hashlib
import html
import json
from dataclasses import asdict
from importlib.resources import files
from string import Template

from sdtm_nca._version import __version__
from sdtm_nca.messages import Message, Severity
from sdtm_nca.nca import FLAG_NAMES
from sdtm_nca.plan import Plan, applied_plan
from sdtm_nca.report.displays import Source
from sdtm_nca.report.overview import overview
from sdtm_nca.report.page.displays import display_content, mean_curves
from sdtm_nca.report.page.judgements import shared_overrides
from sdtm_nca.report.page.profiles import profile_tables
from sdtm_nca.report.run import Run
from sdtm_nca.study import overrides_in_force

PAGE = "report.html"
MOST_SAMPLES = 500_000  # about 70 MB, which a browser still opens

_STYLES = ("page", "profiles", "charts", "displays")
# They share one scope, and each uses those before it.
_SCRIPTS = (
    "study",
    "wording",
    "elements",
    "copying",
    "regression",
    "toml",
    "draft",
    "choices",
    "judgements",
    "marks",
    "keeping",
    "loading",
    "axes",
    "zoom",
    "profile_chart",
    "filters",
    "judgement_list",
    "fit_panel",
    "time_line",
    "profile_tables",
    "profile_view",
    "profile_list",
    "gallery_view",
    "attention_view",
    "design_view",
    "means_view",
    "displays",
    "summaries_view",
    "choices_view",
    "navigation",
)


def too_large_for_page(run: Run) -> Message | None:
    count = len(run.estimates.data.samples)
    if count <= MOST_SAMPLES:
        return None
    text = f"The page holds {MOST_SAMPLES:,} samples, and the run has {count:,}. Wrote all but the page."
    return Message(
        Severity.WARNING, "page-too-large", PAGE, text, "To review them, run the studies one at a time."
    )


def review_page(run: Run) -> bytes:
    data, source = run.estimates.data, Source(run)
    study = ", ".join(sorted(set(data.subjects.study[data.profiles.subject])))
    plan, tables = applied_plan(run.plan), profile_tables(run)
    content = {
        "study": study,
        "run": _hash(plan + json.dumps(tables)),  # the browser keeps the choices under it
        "overview": overview(run),
        "messages": [asdict(message) for message in run.messages],
        "plan": plan,
        "plan_keys": list(Plan.model_fields),
        "shared_overrides": shared_overrides(data),
        "overrides_in_force": overrides_in_force(data),
        "flags": FLAG_NAMES,
        "tables": tables | mean_curves(source),
        **display_content(source),
    }
    style = "\n".join(_source(f"styles/{name}.css") for name in _STYLES)
    script = '"use strict";\n' + "\n".join(_source(f"scripts/{name}.js") for name in _SCRIPTS)
    page = Template(_source("page.html")).substitute(
        study=html.escape(study),
        version=__version__,
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # With no "<", nothing in the data can end its element.
        content=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )
    return page.encode("utf-8")


def _source(name: str) -> str:
    return files("sdtm_nca.report.page").joinpath(*name.split("/")).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    """In the form by which the page's security policy lets in its own script and style, and nothing else."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode("utf-8")).digest()).decode("ascii")
