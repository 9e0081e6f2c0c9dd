"""Traces and builds as films for the browser's player, and hand-outs."""
