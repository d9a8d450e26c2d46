"""The Typer apps that commands add themselves to."""

from typing import Annotated

import typer

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
    epilog="Exit status: 0 done, 2 bad input, 3 infeasible or unbounded, 4 stopped without a plan.",
)
basin = typer.Typer(
    no_args_is_help=True,
    help="From terrain and river flow to candidate projects.\n\nTry it on the bundled basin: capex basin run",
)
app.add_typer(basin, name="basin", rich_help_panel="Find projects")


def _show_version(wanted: bool) -> None:
    if wanted:
        from capex.version import VERSION

        typer.echo(f"capex {VERSION}")
        raise typer.Exit


@app.callback()
def _capex(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Which hydropower dams to build, when, and which are safe to commit to before the future is known.

    Try it on the bundled demo: capex robust --freeze 2035
    """
