"""The names of runs: which instance, from which start, by which algorithm."""

from typing import Any, NamedTuple

NO_START = "RANDOM"  # The start of a search that makes its own tours.
OWN_START = "OWN"  # Each run makes its start within its budget, as `motsp solve` does.
EXTERNAL = "EXTERNAL"  # The start of a user's program, and of stored fronts.
STARTLESS = (NO_START, EXTERNAL)  # Their runs stand beside those of every start.
UNDER = "@"  # As in BRTL@fresh or BRTL@1000000. No name in the config can hold it.


class Phase1(NamedTuple):
    """The runs of one variant of phase 1, such as `LK-D5`."""

    instance: str
    variant: str

    @property
    def weights(self) -> dict[str, Any]:
        """The arguments of `supported_front`.

        >>> [Phase1("", f"LK-{start}").weights for start in ("ALL", "MIN", "D5", "G10")]
        [{}, {'depth': 0}, {'depth': 5}, {'scheme': 'grid', 'divisions': 10}]
        """
        start = self.variant.partition("-")[2]
        if start == "ALL":
            return {}
        if start.startswith("G"):
            return {"scheme": "grid", "divisions": int(start[1:])}
        return {"depth": 0 if start == "MIN" else int(start[1:])}


class Experiment(NamedTuple):
    """The runs of one phase 2 algorithm from one start, such as `D5`."""

    instance: str
    start: str
    algorithm: str

    @property
    def phase1(self) -> list[Phase1]:
        shared = self.start not in (*STARTLESS, OWN_START)
        return [Phase1(self.instance, f"LK-{self.start}")] if shared else []

    @property
    def label(self) -> dict[str, str]:
        """As tables and figures name it: without its protocol."""
        return self._asdict() | {"algorithm": self.algorithm.partition(UNDER)[0]}
