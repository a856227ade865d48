"""Readers of a real surface's mutual coupling, element pattern and element states."""
