# Ranks two outside programs beside two built-in algorithms, on the instances of the sample sheet.
algorithms:
  TwoOpt:
    build: c++ -O2 -std=c++17 examples/solvers/two_opt.cpp -o {program}
    command: "{program} {instance} {seed} {seconds}"
  pymoo:
    command: "{python} examples/solvers/pymoo_nsga2.py {instance} {seed} {seconds} {output}"
    container: examples/solvers/pymoo.def

ranking:
  algorithms: [TwoOpt, pymoo, auto, BRTL]
  budget: {seconds: 2}
  runs: 3
