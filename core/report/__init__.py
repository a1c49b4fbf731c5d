"""A study as a board paper, slides, a technical appendix and a workbook."""
