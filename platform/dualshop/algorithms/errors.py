"""How a run fails."""


class AlgorithmError(Exception):
    """A run failed through its algorithm's fault. The message is the reason."""
