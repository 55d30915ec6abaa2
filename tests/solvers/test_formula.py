import numpy as np
import pytest

import solvers

x = np.linspace(0, 3, 7)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2", 2 + 0 * x),
        ("1 + 2*x^2", 1 + 2 * x**2),
        ("-x**2 + 9", 9 - x**2),
        (
            "max(x, 1) * step(x - 1.5) + exp(-pi*x)",
            np.maximum(x, 1) * (x >= 1.5) + np.exp(-np.pi * x),
        ),
        ("9^9^9^9", np.inf + x),
    ],
)
def test_arithmetic(text, expected):
    np.testing.assert_allclose(solvers.rate_from_formula(text)(x), expected)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "2x",
        "y",
        "x.real",
        "open('f')",
        "[x]",
        "'1'",
        "x if x else 1",
        "exp(x, x)",
        "1j",
        "x # 2",
        "x+" * 150 + "x",
        "\0",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="formula"):
        solvers.rate_from_formula(text)


def test_control_points_may_come_in_any_order():
    rate = solvers.rate_from_points([2, 1], [4, 0])
    assert rate(np.array([0, 1.5, 3])).tolist() == [0, 2, 4]
