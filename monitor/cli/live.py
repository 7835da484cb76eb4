"""`live`: a headset, or all of them."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli import monitoring as shared
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.runtime.supervisor import Supervisor
    from monitor.sources.source import Source

_Option = typer.Option


def register(app: typer.Typer) -> None:
    @app.command()
    def live(
        stream: Annotated[
            str | None, _Option(metavar="NAME", help="An LSL stream's name or source id.")
        ] = None,
        everyone: Annotated[
            bool, _Option("--all", help="Watch every Muse stream. --session is a folder.")
        ] = False,
        bluetooth: Annotated[bool, _Option("--bluetooth", help="Connect a Muse through muselsl.")] = False,
        address: Annotated[str | None, _Option(metavar="MAC", help="Which Muse, over Bluetooth.")] = None,
        osc: Annotated[
            str | None, _Option(metavar="HOST:PORT", help="Listen there for Mind Monitor.")
        ] = None,
        wearer: Annotated[str | None, _Option(metavar="NAME", help="Use and update this profile.")] = None,
        recalibrate: Annotated[bool, _Option("--recalibrate", help="Replace the saved baseline.")] = False,
        markers: Annotated[
            str | None, _Option(metavar="NAME", help="Record this LSL stream's markers too.")
        ] = None,
        publish: Annotated[
            bool, _Option("--publish", help="Publish readings and alarms on LSL, for `follow`.")
        ] = False,
        network: shared.Network = False,
        headless: shared.Headless = False,
        duration: shared.Duration = None,
        hop: shared.Hop = None,
        model: shared.Model = None,
        session: shared.Session = None,
        no_record: shared.NoRecord = False,
        settings: shared.SettingsFile = None,
        load_model: shared.LoadModel = None,
    ) -> None:
        """Monitor a headset over LSL, Bluetooth or OSC."""
        bluetooth = bluetooth or address is not None
        if (stream is not None) + everyone + bluetooth + (osc is not None) > 1:
            raise InputError("--stream, --all, --bluetooth and --osc each choose a source. Give only one.")
        if everyone and wearer is not None:
            raise InputError("--wearer names one person, and --all watches many. Name them with `roster`.")
        if everyone and markers is not None:
            raise InputError(
                "--markers goes into one wearer's session, and --all watches many. Leave one out."
            )
        options = shared.shared_options(duration, hop, model, session, no_record, settings, load_model)
        options = replace(options, wearer=wearer, recalibrate=recalibrate)
        if publish:
            options = replace(options, settings=options.settings.with_values({"lsl.publish": True}))

        crews: list[Supervisor] = []

        def make_subject() -> "shared.Subject":
            from monitor.runtime.plan import make_plan
            from monitor.runtime.supervisor import Supervisor
            from monitor.runtime.wearer_session import WearerSession
            from monitor.sources import liblsl
            from monitor.sources.markers import WithMarkers

            liblsl.configure(network)
            if everyone:
                crews.append(Supervisor(options))
                return crews[0]
            plan = make_plan(options)
            source = _open_source(stream, bluetooth, address, osc)
            try:
                return WearerSession(
                    source if markers is None else WithMarkers(source, markers), plan, options
                )
            except InputError:
                source.close()
                raise

        try:
            shared.present(options, make_subject, headless)
        finally:
            if crews and crews[0].session_paths:
                from monitor.reports.crew import report_shift

                report_shift(crews[0].session_paths, crews[0].unheard)


def _open_source(stream: str | None, bluetooth: bool, address: str | None, osc: str | None) -> "Source":
    from monitor.sources.bluetooth import BluetoothSource
    from monitor.sources.lsl import LslSource
    from monitor.sources.osc import OscSource

    if osc is not None:
        return OscSource(osc)
    return BluetoothSource(address) if bluetooth else LslSource(stream)
