"""Runs a modeler's script, and captures its model where it would be solved."""
