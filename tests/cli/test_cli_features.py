import numpy as np
import pytest

import phast as library


@pytest.mark.parametrize("version", [1, 2])
def test_features_are_those_of_the_library(phast, version):
    (tone,) = phast.tones("in.wav", 440)
    phast(f"features in.wav --fmin 400 --fmax 500 --features {version} -o a.npz")
    expected = library.features(tone.astype("f"), 4000, fmin=400, fmax=500, features=version)
    np.testing.assert_array_equal(np.load("a.npz")["values"], expected.values)
