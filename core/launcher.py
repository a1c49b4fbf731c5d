"""Starts the dashboard."""

from pathlib import Path


def launch(port: int | None) -> None:
    # Streamlit's command line, unlike `st.App.run`, reads the config and theme beside app.py.
    from streamlit.web import cli

    arguments = ["run", str(Path(__file__).parents[1] / "app.py")]
    cli.main(arguments + ([f"--server.port={port}"] if port else []), prog_name="tailwright")
