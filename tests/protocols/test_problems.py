import ast
import operator
import re
from collections import Counter
from fractions import Fraction
from itertools import islice, repeat
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols.problems.arithmetic import problems

OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def value(node):
    if isinstance(node, ast.Constant):
        return Fraction(node.value)
    result = OPERATIONS[type(node.op)](value(node.left), value(node.right))
    assert result.denominator == 1 and result >= 0
    return result


@pytest.mark.parametrize("level", ["L1", "L2", "L3", "L4"])
@given(seed=st.integers())
def test_problems_follow_their_level_and_python_agrees_with_the_answer(level, seed):
    drawn = list(islice(problems(repeat(level), Random(seed)), 20))
    for problem in drawn:
        source = problem.text.translate(str.maketrans("−×÷", "-*/"))
        assert value(ast.parse(source, mode="eval").body) == int(problem.answer)
        assert max(map(int, re.findall(r"\d+", source))) <= 99
        signs = sorted(re.findall(r"[-+*/]", source))
        if level == "L4":
            assert len(signs) == 3 and "/" in signs
        else:
            assert signs == sorted({"L1": "+", "L2": "+-", "L3": "+-*"}[level])
    assert Counter(problem.answer for problem in drawn) == dict.fromkeys("0123456789", 2)


def test_level_four_uses_all_four_operations_and_seldom_repeats():
    texts = [problem.text for problem in islice(problems(repeat("L4"), Random(0)), 300)]
    assert all(sum(sign in text for text in texts) > 60 for sign in "+−×÷")
    assert len(set(texts)) > 290
