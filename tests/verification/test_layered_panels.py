import pytest
from numpy.testing import assert_allclose

from tests.tables import stored_table
from timberfem.verification.shells.layered_panels import pagano


@pytest.mark.parametrize("row", stored_table("pagano.csv"), ids=lambda row: row["problem"] + row["span_over_h"])
def test_paganos_laminates(row):
    slenderness = float(row["span_over_h"])
    found = pagano(slenderness, strip=row["problem"] == "strip")
    shell, solid = (
        [float(row[f"{name}_{theory}_nondim"]) for name in ("w", "sigma_x", "tau_xz")] for theory in ("shell", "3d")
    )
    assert_allclose(found, shell, rtol=0.002)
    if slenderness >= 20:  # where there is no warning
        assert_allclose(found[0], solid[0], rtol=0.003)
        assert_allclose(found[1:], solid[1:], rtol=0.05)
