"""What the results say: answers, tables and cautions, in plain text. A folder an area."""
