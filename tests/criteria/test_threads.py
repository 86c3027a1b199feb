import threading

import numpy as np

import fepost
from fepost.criteria import criterion


def test_two_tiles_are_measured_at_the_same_time(monkeypatch):
    both_inside, measure = threading.Barrier(2, timeout=20), criterion.measure_path
    met = set()

    def measure_together(*arguments):
        if threading.get_ident() not in met:
            met.add(threading.get_ident())
            both_inside.wait()
        return measure(*arguments)

    monkeypatch.setattr(criterion, "measure_path", measure_together)
    fepost.evaluate(np.ones((2, 4 * 8192, 6)), "30NiCrMo16", "crossland", threads=2)
    assert len(met) == 2
