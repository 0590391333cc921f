"""The questions of `motsp benchmark`. Each is a function of its name, made by `question`."""

_MODULES = {
    "ablation": "ablation",
    "explorer": "speed",
    "fleet": "generated_routes",
    "maps": "map_times",
    "peer": "generated_routes",
    "proofs": "proof_times",
    "quality": "quality",
    "reading": "reading_time",
    "rivals": "quality",
    "routing": "published_routes",
    "size": "large_tours",
    "speed": "speed",
    "startup": "speed",
    "subsets": "proof_times",
    "timetable": "generated_routes",
    "trips": "trip_quality",
    "windows": "published_routes",
}
QUESTIONS = {name: f"{__name__}.{module}" for name, module in _MODULES.items()}
