"""The default search on routes: modes, a clock, a choice of stops, and several routes."""
