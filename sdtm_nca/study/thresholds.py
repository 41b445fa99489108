"""The limits by which the rules about a study's design decide. The manual prints them, each with its
sentence."""

ONE_DOSE_HOURS = 12
"""Two times nearer than this can be of one daily dose. A sample planned within it is an early one."""
NEAR_DOSE_HOURS = 2
"""A sample whose own times lead back to within this of a dose fits that dose closely."""
AT_ONE_TIME_MINUTES = 5
"""Doses this near are one dose, and a sample this soon after a dose can still be its trough."""
ONE_SITTING_MINUTES = 30
"""Records this near are one dose too, unless they are part of a regular series."""
SLOW_BOLUS_MINUTES = 2
"""An injection that lasts no longer is a bolus, unless EX calls it an infusion."""
PAUSE_HOURS = 4
"""An infusion that starts within this of the end of another resumes it."""
DAILY_HOURS = 36
"""Doses no further apart than this are daily ones, and a predose sample is no earlier."""
FEWEST_IN_PROFILE = 3
"""So many samples that agree are a profile's, and fewer may have strayed."""
MOST = 0.75
"""The share of the records that must bear out a reading of the study's schedule."""
ROUNDING_MINUTES = 1.26
"""Two planned times agree within this, or within 0.2%. PT0.17H is 10 minutes."""
ON_SCHEDULE_MINUTES = 15
"""A sample is on schedule if it is within so many minutes of its planned time."""
ON_SCHEDULE_SHARE = 0.2
"""A sample is also on schedule if it is within this share of its planned time."""
SHIFTED_HOURS = 0.9
"""If all the early samples are off schedule by more than this, the time of the dose is in doubt."""
SOON_AFTER_DOSE_HOURS = 6
"""A sample planned within this of a dose shows that the dose was meant to be sampled."""
LATE_INTERVALS = 1.5
"""After so many dosing intervals a dose counts as missed."""
MISSED_INTERVALS = 6
"""A gap of up to so many intervals is missed doses, and no washout."""
UNEVEN_SHARE = 0.15
"""Two intervals or two amounts that differ by more than this share are not the same."""
LIKE_DOSES_BEFORE_STEADY_STATE = 2
"""Steady state is possible once so many like doses have come before."""
MOST_PERIODS = 4
"""More like doses than this, with drug left before them, are a regimen and no crossover."""
ADJOINING_SHARE = 0.35
"""Two doses share a trough if they are a dosing interval apart, to within this share."""
RISE_AFTER_NEXT_DOSE = 1.25
"""A late trough that is so many times the sample before it was drawn after the next dose."""
SPARSE_SHARE = 0.7
"""Sampling is sparse if no animal has more than this share of its group's time points."""
SPARSE_MOST_POINTS = 5
"""Nor has any animal of a sparse group more time points than this."""
SPREAD_OF_BODIES = 1.9
"""Doses by body size span less than this factor within one dose level."""
BASELINE_DAYS = 7
"""A baseline day is at most so many days before its dose."""
