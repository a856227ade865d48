import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from darisa.results.summary import summarize


@given(st.lists(st.tuples(st.floats(1, 6), st.floats(0, 50)), min_size=2, max_size=4))
def test_no_interval_leaves_the_range_of_its_metric(rows):
    edof, capacity = np.array(rows).T
    summary = summarize({"edof": edof, "capacity": capacity, "dof_ceiling": np.full(len(rows), 6)})
    assert 1 <= summary["edof"].low <= summary["edof"].mean <= summary["edof"].high <= 6
    assert 0 <= summary["capacity"].low <= summary["capacity"].mean
