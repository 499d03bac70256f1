"""The same input gives the same bits."""

import numpy as np

import timberfem as tf
from tests.support import nodal_fields, plane_model, rectangle


def test_results_have_the_same_bits_for_any_number_of_threads(monkeypatch, tmp_path):
    model = plane_model(
        rectangle(("quad9", "triangle6"), 70, 30, 2000, 400, jitter=0.2),
        tf.Material(grade="GL24h"),
        grain={"centre": (1000, -5000)},
        rigid=[tf.Rigid(name="end", on="right", at=(2000, 200))],
        supports=[tf.Support(on="left", ux=0, uy=0)],
        loads=[tf.Load(on="end", force=(1e3, -2e3)), tf.Load(moisture_change=-2)],
    )
    runs = []
    for threads in ("1", "2", "5"):
        monkeypatch.setenv("TIMBERFEM_THREADS", threads)
        results = model.solve()
        runs.append((results.to_dict(), nodal_fields(results, tmp_path)))
    for record, fields in runs[1:]:
        assert record == runs[0][0]
        assert all(np.array_equal(values, runs[0][1][name]) for name, values in fields.items())
