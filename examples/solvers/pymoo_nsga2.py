"""pymoo's NSGA-II as a program that needs no motsp: pymoo_nsga2.py MATRICES SEED SECONDS OUTPUT."""

import sys
import time
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

matrices, seed, seconds, output = sys.argv[1:]
objectives, cities, *numbers = Path(matrices).read_text().split()
costs = np.array(numbers, float).reshape(int(objectives), int(cities), int(cities))
costs[np.isinf(costs)] = costs[np.isfinite(costs)].sum()  # A forbidden leg.

algorithm = NSGA2(
    pop_size=100,
    sampling=PermutationRandomSampling(),
    crossover=OrderCrossover(),
    mutation=InversionMutation(),
    eliminate_duplicates=True,
)
shape = Problem(n_var=int(cities), n_obj=int(objectives), vtype=int)
algorithm.setup(shape, termination=NoTermination(), seed=int(seed))
while (generation := algorithm.ask()) is not None:
    tours = generation.get("X")
    generation.set("F", costs[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T)
    algorithm.tell(infills=generation)
    if time.process_time() >= float(seconds):
        break
np.savetxt(output, algorithm.opt.get("X") + 1, fmt="%d")
