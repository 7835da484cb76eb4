"""`launcher`: an icon to start the app from."""

import logging
from typing import Annotated

import typer

log = logging.getLogger(__name__)


def register(app: typer.Typer) -> None:
    @app.command()
    def launcher(
        remove: Annotated[bool, typer.Option("--remove", help="Take the launcher away again.")] = False,
    ) -> None:
        """Add the app to the Start menu, Applications folder or Linux menu."""
        from monitor.runtime.plan import prepare_kernel
        from monitor.ui.display import window_problem
        from monitor.ui.launchers import add_launcher, launcher_path, remove_launcher

        if remove:
            print(f"Removed {launcher_path()}" if remove_launcher() else "There is no launcher to remove.")
            return
        print(f"Added {add_launcher()}", flush=True)
        if problem := window_problem():
            log.warning("From here, the window could not open. %s", problem)
        prepare_kernel()  # now, so that the first shift does not wait for it
