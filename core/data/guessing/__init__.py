"""The evidence behind the first guess at what each column means."""
