"""Reading data from a file."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def read_data(path: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """Read a CSV, JSON Lines or SOM_PAK file as a DataFrame."""
    file = Path(path)
    if ".jsonl" in file.suffixes:
        return pd.read_json(file, lines=True, dtype=False)
    if file.suffix not in (".dat", ".data"):
        return pd.read_csv(file, na_values=["?"], **options)
    lines = file.read_text().splitlines()
    head, *rows = (line.split() for line in lines if line.strip() and line[0] != "#")
    width = int(head[0])
    names = next((line.split()[1:] for line in lines if line.startswith("#n ")), None)
    values = [[np.nan if word == "x" else float(word) for word in row[:width]] for row in rows]
    table = pd.DataFrame(values, columns=names or [f"x{number}" for number in range(width)])
    labels = [" ".join(row[width:]) or None for row in rows]
    return table.assign(label=pd.Categorical(labels)) if any(labels) else table


def read_input(path: str | os.PathLike[str], **options: Any) -> Any:
    """What ``explore`` and the command line train on."""
    return read_data(path, **options)
