import json
import pickle

import numpy as np
import pytest

from timberfem.inputs.notes import Assumed
from timberfem.output.records import Record

RECORD = Record({"tip": {"u": np.array([-0.0, 2.5])}, "count": np.int64(3), "nu": Assumed(0.4, "", "default")})


def test_entries_are_attributes_and_items():
    assert RECORD.tip.u == RECORD["tip"]["u"] == (0, 2.5)
    with pytest.raises(AttributeError, match="no result 'top' here, only: tip, count, nu"):
        _ = RECORD.top


def test_a_record_is_plain_json():
    assert json.dumps(RECORD.to_dict()) == (
        '{"tip": {"u": [0.0, 2.5]}, "count": 3, "nu": {"value": 0.4, "unit": "", "source": "default"}}'
    )


def test_changing_a_copy_leaves_the_record():
    RECORD.to_dict()["tip"]["u"][1] = 0
    assert pickle.loads(pickle.dumps(RECORD)).tip.u[1] == 2.5
