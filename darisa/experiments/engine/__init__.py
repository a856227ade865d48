"""Computes each run once, whoever asks for it, and keeps its stages in one store."""
