"""Several objectives: scalarisations, dual functions, sensitivity in ε, and fronts that are proved complete."""

from cgref.model.objectives import MultiProblem, Objective
from cgref.multiobjective.composite import CompositeFunction
from cgref.multiobjective.dual_functions import DualFunction
from cgref.multiobjective.efficient import Efficiency, efficiency
from cgref.multiobjective.fronts import front
from cgref.multiobjective.intervals import Interval
from cgref.multiobjective.listing import with_listed_columns
from cgref.multiobjective.result import Front
from cgref.multiobjective.scalarize import (
    Scalarized,
    elastic,
    epsilon_constraint,
    epsilon_from_weights,
    epsilon_problem,
    lexicographic,
    weighted_sum,
    weights_from_epsilon,
)
from cgref.multiobjective.sensitivity import EpsilonSensitivity

__all__ = [
    "CompositeFunction",
    "DualFunction",
    "Efficiency",
    "EpsilonSensitivity",
    "Front",
    "Interval",
    "MultiProblem",
    "Objective",
    "Scalarized",
    "efficiency",
    "elastic",
    "epsilon_constraint",
    "epsilon_from_weights",
    "epsilon_problem",
    "front",
    "lexicographic",
    "weighted_sum",
    "weights_from_epsilon",
    "with_listed_columns",
]
