"""The claims of a study, reconciled and described."""
