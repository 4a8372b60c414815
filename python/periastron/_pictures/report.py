"""One HTML page about a run, which needs nothing but itself."""

import base64
import io
import json
from collections.abc import Callable, Iterable, Mapping
from html import escape
from importlib.resources import files
from os import PathLike
from pathlib import Path
from string import Template
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from periastron._pictures import encounters, histories, microphysics, spacetime
from periastron._pictures.labels import shown
from periastron._pictures.movie import frames
from periastron._pictures.panels import Painter, View
from periastron._pictures.profiles import profile_of
from periastron._pictures.series import Series
from periastron._run import Run
from periastron._units import MASS

MOST_FRAMES = 60


def report(run: str | PathLike[str] | Run, *, out: str | PathLike[str] | None = None) -> Path:
    """Writes the page, by default as report.html in the run's folder, and returns it. The run may still be going."""
    run = run if isinstance(run, Run) else Run(run)
    series = Series.of(run)
    pictures = []
    for image in frames([series], View(), series.spread(MOST_FRAMES)):
        image.save(buffer := io.BytesIO(), "JPEG", quality=88, subsampling=0)
        pictures.append(_address("jpeg", buffer))
    page = Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8")).substitute(
        title=escape(run.title),
        verdict=_verdict(run.summary),
        facts=_facts(run, series),
        last_frame=pictures[-1],
        frames=json.dumps(pictures),
        last_index=len(pictures) - 1,
        sections="\n".join(
            f"<h2>{name}</h2>\n<div class=grid>{body}</div>" for name, body in _sections(run).items() if body
        ),
    )
    path = run.folder / "report.html" if out is None else Path(out)
    partial = path.with_name(path.name + ".partial")
    path.parent.mkdir(parents=True, exist_ok=True)
    partial.write_text(page, encoding="utf-8")
    return partial.replace(path)


def _address(kind: str, content: io.BytesIO) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content.getvalue()).decode()}"


def _figure(caption: str, draw: Callable[[Axes, Run], None], run: Run) -> str:
    figure = Figure((5, 3.1), layout="constrained")
    draw(figure.subplots(), run)
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=160)
    return f'<figure><img alt="{caption}" src="{_address("png", buffer)}"><figcaption>{caption}</figcaption></figure>'


def _table(caption: str, rows: Iterable[tuple[str, Any]]) -> str:
    cells = "".join(f"<tr><th>{escape(name)}</th><td>{escape(str(value))}</td></tr>" for name, value in rows)
    return f"<table><caption>{escape(caption)}</caption>{cells}</table>" if cells else ""


def _verdict(summary: dict[str, Any]) -> str:
    if "health" not in summary:
        return "<section class=verdict><strong>No verdict:</strong> this run has not judged itself.</section>"
    health = summary["health"]
    doubts: dict[str, list[str]] = {}
    for name, reason in health["unresolved"].items():
        doubts.setdefault(reason, []).append(name)
    lines = health["findings"] + [f"do not rely on {', '.join(names)}: {reason}" for reason, names in doubts.items()]
    status = escape(health["status"])
    span = (f" since t = {health['since']:g}" if health["since"] else "") + (
        "" if summary["status"] in ("done", "failed") else " so far"
    )
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<section class="verdict {status}"><strong>Verdict{span}: {status}</strong><ul>{items}</ul></section>'


def _facts(run: Run, series: Series) -> str:
    summary, history = run.summary, run.history
    facts = {
        "status": summary.get("status", "unknown"),
        "problem": run.parameters.get("problem.name", "unknown"),
        "particles": f"{summary['particles']:,}" if "particles" in summary else "unknown",
        "time": series.clock().text(float(history["time"][-1] if history else series.times[-1])),
        "steps": f"{int(history['step'][-1]):,}" if history else "unknown",
    }
    if "health" in summary:
        errors = {
            name.replace("_", " ").replace("adm", "ADM"): size for name, size in summary["health"]["errors"].items()
        }
        facts |= {
            f"{name} error": f"{size:.1e}" for name, size in errors.items() if size is not None and name != "momentum"
        }
    elif history:
        errors = histories.conservation_errors(run)
        facts |= {f"{name} error": f"{abs(errors[name]).max():.1e}" for name in errors if name != "momentum"}
    if "message" in summary:
        facts["message"] = summary["message"]
    return "".join(f"<div><dt>{name}</dt><dd>{escape(str(value))}</dd></div>" for name, value in facts.items())


def _sections(run: Run) -> dict[str, str]:
    def figures(drawings: Mapping[str, Callable[[Axes, Run], None]]) -> str:
        has_steps = len(run.history.get("time", ())) > 1
        return "".join(_figure(caption, draw, run) for caption, draw in drawings.items() if has_steps)

    waves = {
        "The strain at the observer.": histories.draw_strain,
        "Its spectrum, with both ends tapered.": histories.draw_spectrum,
    }
    if "energy_waves" in run.history:
        waves["The energy that they have carried away."] = histories.draw_wave_energy
    budget = {
        "The energies.": histories.draw_energies,
        "Changes, after allowing for radiation, absorption, nuclear heat and walls.": histories.draw_conservation,
        "The largest density.": histories.draw_peak_density,
        "The time step.": histories.draw_steps,
    }
    findings = spacetime.Findings(run)
    return {
        "Against the exact solution": _comparison(run),
        "The encounter": _outcome(run) + figures(encounters.drawings(run)),
        "The spacetime": _table("Results", findings.results().items()) + figures(findings.drawings()),
        "Heat, nuclei and neutrinos": _table("Results", microphysics.results(run).items())
        + figures(microphysics.drawings(run)),
        "Gravitational waves": figures(waves) if "strain_plus" in run.history else "",
        "Conservation": figures(budget) if run.history and run.history["mass"].any() else "",
        "Timings": _timings(run.summary),
        "Parameters": _parameters(run.parameters),
    }


def _outcome(run: Run) -> str:
    unit = shown(MASS, run.units)
    names = {"black_hole": "black hole", "horizon": "horizon", "adm": "ADM"}
    masses = encounters.gas_masses(run)
    masses |= {name: run.history[f"mass_{key}"] for key, name in names.items() if f"mass_{key}" in run.history}
    masses |= {
        column.removeprefix("mass_").replace("_", " "): mass
        for column, mass in run.history.items()
        if column.startswith("mass_point_mass_")
    }
    return _table(
        "The masses at the end" + (", in solar masses" if run.units.is_physical else ""),
        ((name, f"{unit.factor * mass[-1]:.4g}") for name, mass in masses.items()),
    )


def _comparison(run: Run) -> str:
    last = run[-1]
    if profile_of(last, "density").reference is None:
        return ""

    def profile(field: str) -> Callable[[Axes, Run], None]:
        return lambda axes, _: Painter(View(field, "profile"), lambda: [last]).draw(axes, last)

    return "".join(
        _figure(f"The last {field}; the line is the solution.", profile(field), run)
        for field in ("density", "velocity")
    )


def _timings(summary: dict[str, Any]) -> str:
    seconds = summary.get("stepping_seconds", 0)
    if not seconds > 0:
        return ""
    totals = [
        ("stepping", f"{seconds:.4g} s"),
        ("particle-steps a second", f"{summary['particle_updates'] / seconds:,.0f}"),
        ("threads", summary["threads"]),
        ("mean neighbours", f"{summary['mean_neighbours']:.1f}"),
        ("peak memory", f"{summary['peak_memory_bytes'] / 1e6:,.0f} MB"),
        ("version", summary["version"]),
    ]
    phases = sorted(summary["phase_seconds"].items(), key=lambda phase: -phase[1])
    return (
        _table("Up to the last checkpoint" if summary["status"] == "running" else "In all", totals)
        + _table("By phase", ((name, f"{spent:.3g} s, {spent / seconds:.0%}") for name, spent in phases))
        + _table("Floors and fallbacks", ((name, f"{count:,} times") for name, count in summary["fallbacks"].items()))
    )


def _parameters(parameters: dict[str, Any]) -> str:
    sections: dict[str, list[tuple[str, str]]] = {}
    for key, value in parameters.items():
        section, _, name = key.rpartition(".")
        sections.setdefault(section, []).append((name, json.dumps(value, ensure_ascii=False)))
    return f"<div class=columns>{''.join(_table(f'[{section}]', rows) for section, rows in sections.items())}</div>"
