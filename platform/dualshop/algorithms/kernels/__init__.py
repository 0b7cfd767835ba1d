"""Compiled code that all algorithms share.

A kernel may call kernels of this folder and of its own, and no others: its cache is keyed on the
sources of just those two.
"""
