"""From a street map and places to legs, with their shapes."""
