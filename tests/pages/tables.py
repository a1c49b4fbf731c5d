from xml.etree import ElementTree

import pandas as pd


def tables_of(block):
    """The result tables in an app or one of its blocks, as frames of the text shown."""
    bodies = [element.proto.body for element in block.get("html")]
    return [_frame(body) for body in bodies if body.startswith('<div class="result-table')]


def _frame(body):
    rows = ElementTree.fromstring(body).iter("tr")
    head, *cells = ([cell.text or "" for cell in row] for row in rows)
    return pd.DataFrame(cells, columns=head)
