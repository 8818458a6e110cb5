"""How a treatment changes the hazard, over time and from patient to patient.

help(MartingaleRLearner) describes the estimator and each of its parameters.
"""

from ._engine import EngineError, FitWarning, InputError
from ._learner import MartingaleRLearner

__all__ = ["EngineError", "FitWarning", "InputError", "MartingaleRLearner"]
