import math
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import stubborn
from analytics import gallery
from analytics.choices import Checks, Dynamics, Goal, Objective, Placement, Search, StubbornRule
from graph.errors import UsageError


@pytest.mark.parametrize(
    ("kind", "arguments", "named"),
    [
        (StubbornRule, {"share": 0.5}, "`stubborn_share`"),
        (StubbornRule, {"share": 0.1, "below": 0.2}, "either"),
        (StubbornRule, {"below": 0.95}, "less than"),
        (StubbornRule, {"above": math.nan}, "`stubborn_above`"),
        (Goal, {"threshold": 2}, "`threshold`"),
        (Goal, {"agent_rate": 0}, "`agent_rate`"),
        (Goal, {"agent_rate": math.inf}, "`agent_rate`"),
        (Goal, {"agent_opinion": 0.5}, "0 or 1"),
        (Goal, {"objective": "median"}, "max-variance"),
        (Search, {"method": "luck"}, "greedy-hic"),
        (Search, {"shortlist": 0}, "`shortlist`"),
        (Placement, {"id": "a", "agent": 1, "rate": -1}, "rate"),
        (Dynamics, {"delta": -1}, "`delta`"),
        (Dynamics, {"seed": -1}, "`seed`"),
        (Checks, {"margins": (0.6,)}, "margin"),
    ],
)
def test_a_choice_out_of_range_is_wrong_usage(kind, arguments, named):
    with pytest.raises(UsageError, match=named):
        kind(**arguments)


def test_a_switch_or_an_array_of_no_dimensions_counts_as_a_number():
    dynamics = Dynamics(np.array(5), noise=True, start=np.False_, seed=np.int64(3))
    assert (dynamics.steps, dynamics.noise, dynamics.start) == (5, 1, 0)


@pytest.mark.parametrize(
    ("name", "others"),
    [
        *((name, ()) for name in ("equilibrium", "centrality", "rank_removals", "simulate")),
        *((name, (1,)) for name in ("optimize", "compare", "robustness", "Resampler")),
        *((name, (["0"],)) for name in ("what_if", "impact", "impact_robustness")),
    ],
)
def test_a_graph_in_place_of_its_model_is_refused_with_the_way_to_one(name, others):
    for given, way in ((nx.path_graph(3), "from_networkx"), (gallery.path(), "build_model")):
        with pytest.raises(UsageError, match=way):
            getattr(stubborn, name)(given, *others)


@pytest.mark.parametrize("objective", Objective)
def test_the_opposite_goal_pulls_the_other_way(objective):
    goal = Goal(objective)
    assert goal.opposite().sign == -goal.sign
    assert goal.opposite().opposite() == goal


def test_choices_load_no_numpy_and_small_problems_no_numba():
    script = """
import sys
import analytics.choices
assert "numpy" not in sys.modules
from analytics import centrality, equilibrium, gallery, impact, model, robustness, targeting
targeting.optimize(model.build_model(gallery.two_camps(3000, 30_000, 0.1)), 2)
assert not {"numba", "pandas", "scipy.stats", "networkx", "neo4j"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[2])
