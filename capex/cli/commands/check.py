"""``capex check``"""

from functools import partial
from typing import Annotated

import typer

from capex.cli import options, terminal
from capex.cli.apps import app
from capex.cli.observed import show_observations
from capex.errors import InputError


@app.command()
def check(
    inputs: options.Inputs = None,
    last_year: options.LastYear = None,
    ignore: options.Ignore = None,
    strict: Annotated[bool, typer.Option("--strict", help="Treat warnings about the model as errors.")] = False,
) -> None:
    """List everything that is wrong or doubtful in a model or study, without solving it.

    Example: capex check model.xlsx
    """
    from capex.pack.checks import check_packs

    with terminal.reporting():
        study = options.open_study(inputs, last_year, ignore)
        findings = check_packs({name: partial(study.pack, name) for name in study.scenario_names})
        try:
            study.check()
        except InputError as error:
            findings = findings.with_errors(error.problems)
        sections = {"Errors": findings.errors, "Warnings": findings.warnings, "Defaults in force": findings.notes}
        for title, problems in sections.items():
            if problems:
                terminal.say("\n".join([f"{title}:", *(f"- {problem}" for problem in problems), ""]))
        if not findings.errors:
            show_observations(map(study.pack, study.scenario_names))
        scenarios = f", {len(study.scenario_names)} scenarios" if len(study.scenario_names) > 1 else ""
        counts = f"{_count(len(findings.errors), 'error')}, {_count(len(findings.warnings), 'warning')}"
        terminal.say(f"{study.name}{scenarios}: {counts}.")
    if findings.errors or (strict and findings.warnings):
        raise typer.Exit(2)


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"
