"""`roster`: who wears which headset under `live --all`."""

import json
import sys
from typing import Annotated

import typer

from monitor.errors import InputError
from monitor.wording import printable

Wearer = Annotated[str, typer.Argument(metavar="NAME", help="The wearer.")]


def register(app: typer.Typer) -> None:
    commands = typer.Typer(invoke_without_command=True, rich_markup_mode=None)
    app.add_typer(commands, name="roster")

    @commands.callback()
    def roster(
        context: typer.Context,
        as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    ) -> None:
        """List or change who wears which headset under `live --all`."""
        from monitor.storage.roster import read_roster

        if context.invoked_subcommand:
            return
        entries = sorted(read_roster().items(), key=lambda entry: entry[1].casefold())
        if as_json:
            print(json.dumps([{"headset": headset, "wearer": wearer} for headset, wearer in entries]))
        elif not entries:
            print("The roster is empty. Add someone with `roster add NAME HEADSET`.", file=sys.stderr)
        else:
            width = max(len(wearer) for _, wearer in entries)
            print("\n".join(printable(f"{wearer:<{width}}  {headset}") for headset, wearer in entries))

    @commands.command()
    def add(
        wearer: Wearer,
        headset: Annotated[
            str, typer.Argument(metavar="HEADSET", help="As `streams` lists it, or its source id.")
        ],
    ) -> None:
        """Tie a name to a headset. It counts from the next time that the headset is found."""
        from monitor.storage.roster import assign, read_roster

        before = read_roster().get(headset.strip())
        assign(headset, wearer)
        instead = f", in place of {before}" if before not in (None, wearer.strip()) else ""
        print(printable(f"{wearer.strip()} wears {headset.strip()}{instead}."), file=sys.stderr)

    @commands.command()
    def remove(wearer: Wearer) -> None:
        """Take a name off the roster. Their profile and sessions stay."""
        from monitor.storage.roster import unassign

        if not unassign(wearer.strip()):
            raise InputError(f"{wearer} is not on the roster. `fatigue-monitor roster` lists who is.")
