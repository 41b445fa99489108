"""Turns candidate profiles, from either source, into those that are analysed.

Each step takes profiles and returns them; `study.building` has their order.
"""
