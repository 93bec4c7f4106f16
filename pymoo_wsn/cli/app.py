"""The commands together, and how a refusal reaches the user."""

from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from pymoo_wsn.cli import commands
from pymoo_wsn.cli.repeats import settle_repeats
from pymoo_wsn.cli.study import study
from pymoo_wsn.cli.terminal import BAD_INPUT, say


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except ValueError as error:
            message = str(error)
        except OSError as error:
            message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
        except MemoryError:
            message = "There is not enough memory; use fewer sensors or a coarser --grid."
        say([f"Error: {message}"], err=True)
        raise typer.Exit(BAD_INPUT)


class _Sectioned(TyperCommand):
    """Plain help, which is quick and never wraps an error in a box, with flags under headings."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, list(args))
        # Typer 0.16 lets a missing argument through under recent versions of click.
        for parameter in self.params:
            if parameter.required and ctx.params.get(parameter.name) is None:
                ctx.fail(
                    f"Missing {parameter.param_type_name} {parameter.metavar or parameter.name!r}."
                )
        say(settle_repeats(self, ctx, args), err=True)
        return rest

    def sections(self, ctx: Any) -> dict[str, list[tuple[str, str]]]:
        """Each flag with its help, by heading. The manual's page of flags is written from this."""
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
                heading = getattr(parameter, "rich_help_panel", None) or usual
                sections.setdefault(heading, []).append(record)
        return sections

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for heading, records in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (commands.optimize, commands.evaluate, commands.pick, study):
    app.command(cls=_Sectioned)(_command)
app.command("list", cls=_Sectioned)(commands.list_names)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say([f"pymoo-wsn {version('pymoo-wsn')}"])
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan where sensors go: Pareto fronts of coverage, movement, energy, lifetime and cost."""
