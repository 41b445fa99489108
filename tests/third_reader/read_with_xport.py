"""Runs in xport's own environment, and saves what it reads from each file as JSON beside it."""

import json
import sys
from pathlib import Path

import xport.v56

for path in map(Path, sys.argv[1:]):
    (dataset,) = xport.v56.loads(path.read_bytes()).values()
    columns = {name: dataset[name].tolist() for name in dataset.columns}
    path.with_suffix(".read").write_text(json.dumps(columns), encoding="utf-8")
