"""Reads clock times and planned times.

Dates become seconds on one axis for each subject, and time points become hours.
"""
