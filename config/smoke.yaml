# Every table and figure on tiny instances, layered over config.yaml. The tests run this.

runs: 2
budget:
  evaluations: 20_000

instances:
  kroAB12:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp]
    cities: 12
    reference: 40000
  kroABC10:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp, resources/tsplib/kroC100.tsp]
    cities: 10
  Clustered12:
    generator: {name: clustered, cities: 12, objectives: 2, seed: 1}
  kroAB12-bottleneck:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp]
    cities: 12
    trip: {bottleneck: [kroB100]}
  windows-loose: {generator: {cities: 12}}
  windows-tight: {generator: {cities: 12}}

algorithms:
  auto:
    budget: null
  BRTL-timed: {budget: {seconds: 0.02}, runs: 2}
  2PPLS-timed: {budget: {seconds: 0.02}, runs: 2}

protocols:
  fresh: {runs: 2}
  timed: {runs: 2, budget: {seconds: 0.02}}
  windows: {runs: 2, budget: {evaluations: 2000}}
  capped: {hyper: {scan_limit: 50}}

tables:
  table1:
    rows:
      - {instance: kroAB12, variants: [EXA-ALL, LK-ALL, LK-D5, LK-MIN]}
      - {instance: kroABC10, variants: [EXA-ALL, LK-ALL], needs_concorde: true}
  table2:
    title: "Table 2. Phase 2 on kroAB12"
    instances: [kroAB12]
    starts: [MIN]
  table3:
    title: "Table 3. Phase 2 on Clustered12"
    instances: [Clustered12]
    starts: [ALL]
    algorithms: [BRTL]
  table4:
    title: "Table 4. Phase 2 on kroAB12"
    instances: [kroAB12]
    starts: [ALL, D5]
    algorithms: [BRTL]
  table5:
    title: "Table 5. Phase 2 on kroABC10"
    instances: [kroABC10]
    starts: [ALL]
    algorithms: [BRTL]
  table6:
    instances: [kroAB12]
  table7:
    instances: [kroAB12, kroABC10]
    algorithms: [BRTL, 2PPLS-limited, 2PPLS, auto]
  equal_time:
    instances: [kroABC10]
  suggestions:
    instances: [kroAB12]
    starts: [MIN]
    algorithms: [BRTL, BANDIT]
  rivals:
    instances: [kroAB12]
  constrained: {instances: [windows-loose, windows-tight], algorithms: [BRTL, 2PPLS, 1INS]}
  varying_population: {instances: [kroAB12], starts: [MIN]}
  indicator: {instances: [kroAB12], starts: [MIN]}
  even_weights: {instances: [kroAB12]}
  move_sets: {instances: [kroAB12], starts: [MIN]}
  selection_rules: {instances: [kroAB12], starts: [MIN], algorithms: [BRTL, GREEDY]}
  non_convex: {instances: [kroAB12-bottleneck], starts: [MIN]}

figures:
  figure1:
    instance: kroAB12
  figure2:
    instance: kroAB12
  figure3:
    instance: kroAB12
  attainment:
    instance: kroAB12
  attainment_difference:
    instance: kroAB12
  rival_gaps:
    instance: kroAB12
  convergence:
    instance: kroAB12
    panels: [{start: MIN, algorithm: BRTL}]
    evaluations: [500, 5000]

ranking:
  instances: [kroAB12, Clustered12]
  algorithms: [2PPLS, BRTL]
  anytime: [0.1]

proofs:
  instances: [kroAB12]
  parts: {kroAB12: 2}

benchmark:
  instances: [kroAB12]
  seconds: [0.02, 0.1]
  runs: 2
