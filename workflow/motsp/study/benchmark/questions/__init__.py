"""The questions of `motsp benchmark`. Each is a function of its name, made by `question`."""

_MODULES = {
    "ablation": "ablation",
    "explorer": "speed",
    "maps": "map_legs",
    "proofs": "proof_times",
    "quality": "quality",
    "reading": "speed",
    "rivals": "quality",
    "speed": "speed",
    "startup": "speed",
    "subsets": "proof_times",
    "trips": "trip_quality",
}
QUESTIONS = {name: f"{__name__}.{module}" for name, module in _MODULES.items()}
