"""Readers of the files that users supply. Every refusal begins with the file's name."""
