"""What commands print, and how they end."""

import json
import sys
from pathlib import Path
from typing import Any

NO_SOLUTION = 1
BAD_INPUT = 2
INTERRUPTED = 130


def tell(message: str) -> None:
    """A line on standard error."""
    from wideberth.report.text import printable

    print(printable(message), file=sys.stderr)


def prepare(output: Path | None) -> None:
    from wideberth.formats.atomic import require_writable

    if output:
        require_writable(output)


def deliver(document: Any, readable: Any, as_json: bool, output: Path | None) -> None:
    """Write the document to the file, and print it or its readable form."""
    from rich.console import Console

    from wideberth.formats.atomic import write_text

    text = json.dumps(document, allow_nan=False) if as_json or output else ""
    if as_json:
        print(text)
    else:
        Console(markup=False, highlight=False, emoji=False).print(readable)
    if output:
        write_text(output, text + "\n")
