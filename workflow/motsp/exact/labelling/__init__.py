"""The complete front of any trip, by extending partial solutions one stop at a time."""
