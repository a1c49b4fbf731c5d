"""The command line: it opens the dashboard, or writes a study's results."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .errors import InputError
from .files import writable_target, write_atomically
from .launcher import launch
from .progress import Progress, watched_by
from .text import legible
from .version import __version__

_FILE_HELP = "a claims file, or a file made by Save study"
_OUTPUTS = {
    "board": "the board paper: HTML that prints on at most three pages",
    "pptx": "the same as PowerPoint slides",
    "html": "the full report, or technical appendix",
    "xlsx": "a workbook of every result table",
    "json": "the headline figures; - for standard output",
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    options = _parser("report" in arguments).parse_args(arguments)
    try:
        if options.command == "report":
            _report(options)
        else:
            _open_dashboard(options.port, options.file)
    except InputError as refusal:
        _tell(f"tailwright: {refusal}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _tell(message: str) -> None:
    """A terminal would obey the control characters in a name that came from a file."""
    print(legible(message), file=sys.stderr)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError("give a whole number from 1 to 65535")
    return int(text)


def _parser(for_report: bool) -> argparse.ArgumentParser:
    """argparse cannot take either a file or a command in one place, so each has its own parser."""
    parser = argparse.ArgumentParser(
        prog="tailwright",
        description="From a claims file to capital and ruin. Opens the dashboard.",
        epilog="To write results instead, see: tailwright report --help",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"tailwright {__version__}")
    parser.add_argument("--port", type=_port, metavar="N", help="default: the first free from 8501")
    if not for_report:
        parser.set_defaults(command=None)
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=_FILE_HELP)
        return parser
    report = parser.add_subparsers(dest="command").add_parser(
        "report", help="write the results of a study or a claims file", allow_abbrev=False
    )
    report.add_argument("study", type=Path, metavar="FILE", help=_FILE_HELP)
    for flag, meaning in _OUTPUTS.items():
        report.add_argument(f"--{flag}", type=Path, metavar="FILE", help=meaning)
    report.add_argument(
        "--data", type=Path, metavar="NEW_FILE", help="rerun the study's settings on these claims"
    )
    report.add_argument("--quiet", action="store_true", help="show no progress")
    return parser


def _open_dashboard(port: int | None, file: Path | None) -> None:
    if file is not None:
        from .api import study_at

        study_at(file)  # refuses here, and not later in a browser
    launch(port, file)


def _report(options: argparse.Namespace) -> None:
    _check_outputs(options)
    from .api import study_at
    from .findings.data.description import description_text
    from .findings.overview.comparison import with_new_claims
    from .findings.overview.revision import revision_caution
    from .report.exports import DECK, PAPER, REPORT, WORKBOOK, exported
    from .study.archive import is_study_file

    progress = _printed_progress(options.quiet)
    study = study_at(options.study)
    if not is_study_file(options.study):  # nobody has confirmed how its columns were guessed
        for note in study.describe()["notes"]:
            _tell(f"Note: {note}")
        if not options.quiet:
            _tell(description_text(study, with_questions=False))
    if revised := revision_caution(study):
        _tell(f"Note: {revised.text}")
    if options.data:
        progress(0, f"Reading {options.data.name}")
        study, notes = with_new_claims(study, options.data)
        for note in notes:
            _tell(f"Note: {note}")
    for question in study.describe()["questions"]:
        _tell(f"Question: {question}")
    paths = {PAPER: options.board, DECK: options.pptx, REPORT: options.html, WORKBOOK: options.xlsx}
    with watched_by(progress):
        for export, content in exported(study, [each for each in paths if paths[each]]):
            write_atomically(paths[export], content)
    if options.json:
        progress(0.99, "Headline figures")
        figures = json.dumps(study.summary(), indent=2, allow_nan=False) + "\n"
        if str(options.json) == "-":
            sys.stdout.write(figures)
        else:
            write_atomically(options.json, figures.encode())
    progress(1, "Done")


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse before the work, not after it."""
    outputs = [path for flag in _OUTPUTS if (path := getattr(options, flag))]
    if not outputs:
        raise InputError(
            "There is nothing to write.",
            "Give --board, --pptx, --html, --xlsx or --json and a file.",
        )
    taken = {Path(os.path.realpath(path)) for path in (options.study, options.data) if path}
    for path in outputs:
        if path is options.json and str(path) == "-":
            continue
        if (target := writable_target(path)) in taken:
            raise InputError(
                f"{path} is named twice and would be overwritten.", "Use another name."
            )
        taken.add(target)


def _printed_progress(quiet: bool) -> Progress:
    last = ""

    def show(share: float, step: str) -> None:
        nonlocal last
        if step and step != last and not quiet:
            last = step
            _tell(f"{share:4.0%} {step}")

    return show
