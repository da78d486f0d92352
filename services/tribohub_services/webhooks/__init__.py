"""Telling other systems how their jobs have ended."""
