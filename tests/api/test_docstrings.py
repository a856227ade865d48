import doctest

import numpy as np
import pytest
from helpers import sionna_stand_in

import darisa


@pytest.mark.parametrize("name", darisa.__all__)
def test_every_public_name_has_an_example_that_runs(name):
    angles = dict.fromkeys(("theta_t", "phi_t", "theta_r", "phi_r"), np.ones((1, 1, 1)))
    ray = {"a": np.ones((1,) * 6, complex), "tau": np.zeros((1, 1, 1)), "valid": np.ones((1, 1, 1))}
    scene, paths = sionna_stand_in(ray | angles)
    names = {"darisa": darisa, "np": np, "scene": scene, "paths": paths}
    example = doctest.DocTestParser().get_doctest(getattr(darisa, name).__doc__, names, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
