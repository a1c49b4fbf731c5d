"""The board's slides, as a PowerPoint file."""
