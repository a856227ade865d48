"""Configs, stages, storage and tracking: everything between the science and the user."""
