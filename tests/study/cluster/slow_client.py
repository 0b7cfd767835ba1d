"""Stands in for a Ray Client server that never gets a session started."""

from dualshop.study.cluster.protocol import NotReady


def serve(parent):
    parent.receive()
    parent.send(
        NotReady('Traceback (most recent call last):\n  File "proxier.py"\nRuntimeError: no')
    )
