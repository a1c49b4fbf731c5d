"""Starts the dashboard."""

import os
from pathlib import Path

FILE_VARIABLE = "TAILWRIGHT_OPEN"
"""The environment variable that names the file which each new session starts on."""


def launch(port: int | None, file: Path | None = None) -> None:
    # Streamlit's command line, unlike `st.App.run`, reads the config and theme beside app.py.
    from streamlit.web import cli

    if file is not None:
        os.environ[FILE_VARIABLE] = str(file.absolute())
    arguments = ["run", str(Path(__file__).parents[1] / "app.py")]
    cli.main(arguments + ([f"--server.port={port}"] if port else []), prog_name="tailwright")
