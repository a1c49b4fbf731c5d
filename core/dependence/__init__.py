"""Copulas, vines and joint loss models."""
