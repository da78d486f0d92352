"""Surfaces as people and instruments save them. Where two readings differ, neither is taken.

`files.surface_in` tells a file's format by its content. Its reader gives a `scales.Reading`: the
numbers on their grid, and what the file says of them, which must agree with the request.
"""
