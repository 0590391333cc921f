"""From a street map and a list of places to legs, with their shapes."""
