"""Stage 2: the dose table, which is the one source of treatment, period, sequence, regimen and τ.

Its rows come from EX before the samples are linked. Regimens and treatments are named afterwards, because
they can depend on which doses were sampled and on the subject's own predose results.
"""
