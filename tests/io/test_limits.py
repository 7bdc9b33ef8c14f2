"""Files that ask for too much are refused under a cap on memory and processor time."""

import gzip
import io
import json
import os
import struct
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy import sparse

import somwidgets as sw
from somwidgets.io.tables.files import read_input

CAPPED_READER = """
import json, pathlib, resource, sys
import openpyxl, somwidgets as sw
sw.load, sw.read_data  # their libraries load on first use, and are not what is capped
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (500 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
messages = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        (sw.load if path.name.startswith("map") else sw.read_data)(path)
    except ValueError as error:
        messages[path.name] = str(error)
print(json.dumps(messages))
"""


def npy_header(*shape):
    file = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue()


def zipped(name, megabytes, start=b""):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open(name, "w") as part,
    ):
        part.writelines([start, *[bytes(1 << 20)] * megabytes])
    return file.getvalue()


def sheet_with_a_far_column():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["XFD1"] = 1
    for row in range(2, 5000):
        book.active.cell(row, 1, 1)
    book.save(file)
    return file.getvalue()


def xls_with_circular_sectors():
    """An Office container whose workbook starts in a small sector that leads to itself."""
    end, free = -2, -1

    def entry(name, kind, child, start):
        label = (name + "\0").encode("utf-16-le")
        fields = label, len(label), kind, 1, free, free, child, start, 64
        return struct.pack("<64sHBBiii36xii4x", *fields)

    start = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 62, 3, 0xFFFE, 9, 6
    header = struct.pack("<8s16x5H10x9i", *start, 1, 1, 0, 4096, 2, 1, end, 0, 0)
    chains = struct.pack("<4i", -3, end, end, end)
    directory = entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, free, 0)
    sectors = [header.ljust(512, b"\xff"), chains.ljust(512, b"\xff"), directory.ljust(512, b"\0")]
    return b"".join(sectors) + bytes(1024)


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
@pytest.mark.slow
def test_greedy_files_are_refused_within_the_caps(tmp_path):
    endless = gzip.compress(b"0 0 0 0\n" * (1 << 19)) * 2000
    zip_bomb = zipped("a.npy", 140)
    wide_arff = b"@relation r\n" + b"@attribute a real\n" * 5000 + b"@data\n"
    files = {
        "a.csv.gz": (endless, "unpacks to more than"),
        "map.wgt.gz": (endless, "unpacks to more than"),
        "a.npz": (zip_bomb, "unpacks to more than"),
        "a.xlsx": (zip_bomb, "unpacks to more than"),
        "a.zip": (zipped("a.csv", 140), "unpacks to more than"),
        "a.arff": (wide_arff + b"{}\n" * 100_000, "cells, which is past the limit"),
        "a.xls": (xls_with_circular_sectors(), "form a circle"),
        "map.som": (zip_bomb, "unpacks to more than"),
        "b.csv.gz": (gzip.compress(b"1," * (1 << 20)) * 40, "line 1: the line is longer"),
        "c.csv": (b"1," * 300_000, "line 1: there are more columns"),
        "d.csv": (
            (b"1," * 5000 + b"1\n") * 20 + b"1\n" * 100_000,
            "cells, which is past the limit",
        ),
        "b.xlsx": (sheet_with_a_far_column(), "cells, which is past the limit"),
        "a.jsonl": (b"".join(b'{"%d":1}\n' % key for key in range(30_000)), "past the limit"),
        "a.npy": (npy_header(10**6, 10**6), "the header claims"),
        "b.npz": (zipped("a.npy", 0, npy_header(10**6, 10**6)), "the header claims"),
        "a.dat": (b"999999999999\n1 2\n", "line 1: the dimension is"),
        "a.vec": (b"$XDIM 9999999999\n$VEC_DIM 2\n1 2 a\n", "line 3: the file ends after 1 rows"),
        "a.lrn": (b"%9999999999\n%2\n%9\t1\n1\t2\n", "line 4: the file ends after 1 rows"),
        "map.cod": (b"3 hexa 99999 99999 bubble\n1 2 3\n", "past the limit"),
        "map.wts": (b"%1000 1000\n%1000\n1\t2\n", "line 3: there are 2 values"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    # Allocators that reserve address space ahead would meet the cap without using any memory.
    allocators = {"ARROW_DEFAULT_MEMORY_POOL": "system", "MALLOC_ARENA_MAX": "1"}
    command = [sys.executable, "-c", CAPPED_READER, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | allocators)
    assert done.returncode == 0, done.stderr
    messages = json.loads(done.stdout)
    for name, (_, expected) in files.items():
        assert expected in messages.get(name, "no refusal"), name


def test_the_limits_lie_above_what_people_bring(tmp_path):
    sw.SOM.from_codebook(np.zeros((300, 300, 2))).save(tmp_path / "a.wgt.gz")
    assert sw.load(tmp_path / "a.wgt.gz").grid_.shape == (300, 300)
    sparse.save_npz(tmp_path / "a.npz", sparse.eye_array(20_000, 100_000, format="csr"))
    assert read_input(tmp_path / "a.npz").shape == (20_000, 100_000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"1,2\n" * 100_000) * 100)
    assert sw.read_data(tmp_path / "a.csv.gz").shape == (10_000_000, 2)
