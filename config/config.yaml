# The study. README.md in this folder explains each key.

seed: 1
runs: 10
# The effort that the paper's 30 seconds bought. Unlike seconds, evaluations are repeatable.
budget:
  evaluations: 5_000_000
  seconds: null
max_points: 250_000

instances:
  kroAB50:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp]
    cities: 50
    reference: 180000
  kroBC50:
    files: [resources/tsplib/kroB100.tsp, resources/tsplib/kroC100.tsp]
    cities: 50
    reference: 180000
  kroABC50:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp, resources/tsplib/kroC100.tsp]
    cities: 50
    reference: 180000
    r_reference: 370000 # The published R fits this, and the published H fits 180000.
  kroAB100:
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp]
    reference: 180000
  kroBC100:
    files: [resources/tsplib/kroB100.tsp, resources/tsplib/kroC100.tsp]
    reference: 180000
  kroAB150:
    files: [resources/tsplib/kroA150.tsp, resources/tsplib/kroB150.tsp]
  kroAB200:
    files: [resources/tsplib/kroA200.tsp, resources/tsplib/kroB200.tsp]
    reference: 370000
  Clustered100: # Lust's ClusterA100 and ClusterB100.
    generator: {name: dimacs, cities: 100, objectives: 2, seed: 1}
    reference: 180000
  kroAB100-bottleneck: # The second objective is the longest leg, so the front is not convex.
    files: [resources/tsplib/kroA100.tsp, resources/tsplib/kroB100.tsp]
    trip: {bottleneck: [kroB100]}
  # One instance with windows of three widths, as shares of the duration of a route that keeps them.
  windows-loose: {generator: {name: uniform, cities: 30, objectives: 2, seed: 1, windows: 1.0}}
  windows-medium: {generator: {name: uniform, cities: 30, objectives: 2, seed: 1, windows: 0.5}}
  windows-tight: {generator: {name: uniform, cities: 30, objectives: 2, seed: 1, windows: 0.2}}

samples: config/samples.tsv # Further instances, one in each row.

phase1:
  runs: 1
  # By default concorde and linkern if both are on the PATH, or else highs and lkh.
  exact_solver: null
  heuristic_solver: null

hyper:
  moves: [1INS, 2INS, 3INS, P1INS, 1SWP, 2SWP, 3SWP, P1SWP, 2EXC, P2EXC, DUM]
  population_size: 20
  initial_score: 1.0
  reward: 1.0
  descent_reward: 0.2
  penalty: -0.5
  neighbours: 20
  scan_limit: null
  patience: 100
  restart: random
  tabu: true
  bandit_exploration: 0.2
  bandit_memory: 0.98
  descent: true
  max_population_size: null
  indicator: hypervolume
  peckish_candidates: 3
  tabu_tenure: 3
  choice_memory: 0.7
  choice_diversification: 0.5
  deluge_margin: 0.001
  deluge_decay: 0.999
  sequences: 12
  sequence_length: 4
  sequence_mutation: 0.2

emosa:
  population_size: 50
  steps: 250
  initial_temperature: 0.3
  final_temperature: 0.01
  radius: 2.0
  weight_step: 0.05

pls:
  perturbation_rounds: 0
  perturbation_solver: lkh

plugins: []

algorithms:
  # Without perturbation 2PPLS draws no random numbers, so one run stands for all.
  2PPLS:
    budget: {evaluations: null, seconds: null}
    runs: 1
  2PPLS-limited:
    base: 2PPLS
    runs: 1
  auto:
    budget: {evaluations: 20_000_000}
  # An evaluation does not cost the same in both, so only the clock can test a claim about time.
  BRTL-timed:
    base: BRTL
    budget: {evaluations: null, seconds: 0.5}
  2PPLS-timed:
    base: 2PPLS
    budget: {evaluations: null, seconds: 0.5}
  BRTL-sparse: {base: BRTL, settings: {restart: sparse}}
  BRTL-5: {base: BRTL, settings: {population_size: 5}}
  BRTL-10: {base: BRTL, settings: {population_size: 10}}
  BRTL-50: {base: BRTL, settings: {population_size: 50}}
  BRTL-5-to-50: {base: BRTL, settings: {population_size: 5, max_population_size: 50}}
  BRTL-R: {base: BRTL, settings: {indicator: r}}
  BRTL-3-moves: {base: BRTL, settings: {moves: [1INS, 1SWP, 2EXC]}}
  BRTL-15-moves:
    base: BRTL
    settings:
      moves: [1INS, 2INS, 3INS, P1INS, 1SWP, 2SWP, 3SWP, P1SWP, 2EXC, P2EXC, DUM,
              3EXC, OROPT, 2HOPT, DBRIDGE]
  # Under a limit on seconds, the rounds end when half of them are spent.
  2PPLS-perturbed:
    base: 2PPLS
    settings: {perturbation_rounds: 1000, perturbation_solver: native}

protocols:
  # Seeds that were first run after the tests and the margin of docs/analysis.md had been fixed.
  fresh: {seed: 101, runs: 30}
  timed: {seed: 101, runs: 30, budget: {seconds: 1}}
  windows: {seed: 101, runs: 20, budget: {evaluations: 120_000}}
  # Fitted to one published row: BRTL on kroAB200 from D5.
  capped: {hyper: {scan_limit: 7500}}

targets:
  claims:
    tables: [table2, table3, table4, table5, table6, table7, equal_time]
    protocol: fresh
    omit: [auto]
  scan_cap:
    tables: [table2, table3, table4, table5]
    protocol: capped
    judge: agreement
  rivals:
    tables: [rivals]
    figures: [rival_gaps]
    judge: review
  constrained:
    tables: [constrained]
    judge: conclusion

tables:
  table1:
    title: "Table 1. Phase 1"
    phase: 1
    rows:
      - {instance: kroAB100, variants: [EXA-ALL, LK-ALL, LK-D7, LK-D5, LK-MIN]}
      - {instance: Clustered100, variants: [EXA-ALL, LK-ALL, LK-D7, LK-D5, LK-MIN]}
      - {instance: kroAB200, variants: [EXA-ALL, LK-ALL, LK-D7, LK-D5, LK-MIN], needs_concorde: true}
      - {instance: kroABC50, variants: [EXA-ALL, LK-ALL, LK-D5, LK-MIN]}
    published: resources/published/table1.csv
  table2:
    title: "Table 2. Phase 2 on kroAB100"
    instances: [kroAB100]
    starts: [ALL, D5, MIN]
    algorithms: &versions [BRTL, RW, RWTL, RND, 2EXC, P1INS]
    show_start: true
    published: resources/published/table2.csv
  table3:
    title: "Table 3. Phase 2 on Clustered100"
    instances: [Clustered100]
    starts: [D5, D7]
    algorithms: *versions
    show_start: true
    published: resources/published/table3.csv
  table4:
    title: "Table 4. Phase 2 on kroAB200"
    instances: [kroAB200]
    starts: [D5, D7]
    algorithms: *versions
    show_start: true
    references: {r: 180000} # The published values fit this, not the instance's 370000.
    published: resources/published/table4.csv
  table5:
    title: "Table 5. Phase 2 on kroABC50"
    instances: [kroABC50]
    starts: [D5, MIN]
    algorithms: *versions
    show_start: true
    references: {fh: start} # The published values fit this, not the full phase 1.
    published: resources/published/table5.csv
  table6:
    title: "Table 6. BRTL against EMOSA"
    instances: [kroAB50, kroBC50, kroAB100, kroBC100]
    starts: [ALL]
    algorithms: [BRTL, EMOSA]
    metrics: [h, r, pe, seconds]
    references: {h: phase1}
    published: resources/published/table6.csv
  table7:
    title: "Table 7. BRTL against 2PPLS and the default search"
    instances: [kroAB100, Clustered100, kroAB200, kroABC50]
    starts: [ALL]
    algorithms: [BRTL, 2PPLS-limited, 2PPLS, auto]
    also: # The published 2PPLS(30) fits a start from MIN.
      - {instance: kroABC50, start: MIN, algorithm: BRTL}
      - {instance: kroABC50, start: MIN, algorithm: 2PPLS-limited}
    metrics: [h, r, pe, seconds]
    published: resources/published/table7.csv
  equal_time:
    title: "BRTL against 2PPLS at equal CPU time"
    instances: [kroABC50]
    starts: [ALL, MIN]
    algorithms: [BRTL-timed, 2PPLS-timed]
    metrics: [h, r, pe, evaluations, seconds]
  rivals:
    title: "The methods that the paper reviews, at equal CPU time"
    instances: [kroAB100, Clustered100]
    starts: [OWN]
    algorithms: [MOGLS, PD-TPLS, SLS, PMA, MOTS, MOACO, 2PPLS, 2PPLS-perturbed, BRTL, EMOSA, auto]
    metrics: [h, r, pe, seconds]
    protocol: timed
    in_all: false
  constrained:
    title: "Choosing among moves, from loose windows to tight"
    instances: [windows-loose, windows-medium, windows-tight] # The claims rest on this order.
    algorithms: [BRTL, RND, 2PPLS, 1INS, 2INS, P1INS, 1SWP, 2EXC]
    metrics: [h, r, pe, evaluations, seconds]
    protocol: windows
    in_all: false

  # The target `extensions` builds every table that has a baseline.
  suggestions:
    <<: &extension
      instances: [kroAB100, Clustered100]
      starts: [D5]
      baseline: BRTL
      protocol: fresh
      in_all: false
    title: "Do sparse restarts, finer rewards or another size of population help?"
    algorithms: [BRTL, BRTL-sparse, BANDIT, BRTL-5, BRTL-10, BRTL-50]
  varying_population:
    <<: *extension
    title: "Does a population that varies in size help?"
    algorithms: [BRTL, BRTL-5-to-50]
  indicator:
    <<: *extension
    title: "Does R drive the search better than hypervolume?"
    algorithms: [BRTL, BRTL-R]
  even_weights:
    <<: *extension
    title: "Can evenly spaced weights replace phase 1?"
    starts: [D5, G32] # Both make at most 33 points.
    algorithms: [BRTL]
    baseline: D5
  move_sets:
    <<: *extension
    title: "Does a smaller or a larger set of moves help?"
    algorithms: [BRTL, BRTL-3-moves, BRTL-15-moves]
  selection_rules:
    <<: *extension
    title: "Do the selection rules that the paper reviews or proposes help?"
    algorithms: [BRTL, GREEDY, PECKISH, BEST-SCORE, CHOICE, TSHC, TSGD, TABU-GREEDY, GENETIC]
  non_convex:
    <<: *extension
    title: "Does 2PPLS still win on a non-convex front?"
    instances: [kroAB100-bottleneck]
    starts: [D5, MIN]
    algorithms: [BRTL, 2PPLS-limited]

figures:
  figure1:
    kind: fronts
    instance: kroAB100
    panels:
      - {start: MIN, algorithm: BRTL}
      - {start: D5, algorithm: BRTL}
      - {start: ALL, algorithm: BRTL}
      - {start: ALL, algorithm: 2PPLS}
  figure2:
    kind: move_history
    instance: kroAB100
    panels: [{start: D5, algorithm: BRTL}]
  figure3:
    kind: move_totals
    instance: kroAB100
    panels: [{start: D5, algorithm: BRTL}]
  attainment:
    kind: attainment
    instance: kroAB100
    panels: [{start: MIN, algorithm: BRTL}, {start: MIN, algorithm: P1INS}]
  attainment_difference:
    kind: attainment_difference
    instance: kroAB100
    panels: [{start: MIN, algorithm: BRTL}, {start: MIN, algorithm: P1INS}]
  rival_gaps:
    kind: gaps
    instance: kroAB100
    panels:
      - {start: OWN, algorithm: MOGLS}
      - {start: OWN, algorithm: PD-TPLS}
      - {start: OWN, algorithm: SLS}
      - {start: OWN, algorithm: PMA}
      - {start: OWN, algorithm: 2PPLS}
      - {start: OWN, algorithm: 2PPLS-perturbed}
      - {start: OWN, algorithm: BRTL}
      - {start: OWN, algorithm: EMOSA}
      - {start: OWN, algorithm: auto}
    protocol: timed
    in_all: false
  convergence:
    kind: convergence
    instance: kroAB100
    panels:
      - {start: D5, algorithm: BRTL}
      - {start: D5, algorithm: RW}
      - {start: D5, algorithm: RND}
      - {start: D5, algorithm: 2EXC}
      - {start: D5, algorithm: P1INS}
    evaluations: [1_000_000, 2_000_000, 5_000_000, 20_000_000, 100_000_000]
    in_all: false

# The target `ranking`. Its instances are those of the sample sheet, unless it lists its own.
ranking:
  algorithms: [auto, 2PPLS, BRTL, PD-TPLS, MOGLS]
  indicator: h
  anytime: [0.1, 0.3]

proofs:
  instances: [kroAB50, kroBC50, kroAB100, kroBC100, Clustered100]
  parts: {kroAB50: 2, kroBC50: 2, kroAB150: 32, kroAB200: 128}

benchmark:
  instances: [kroAB100, kroAB200]
  methods: [auto, 2PPLS, BRTL, weighted-LKH, NSGA-II]
  seconds: [0.1, 0.3, 1, 3, 10]
  runs: 3
  fronts: {}
  questions:
    one_second: quality resources/tsplib/kroA100.tsp resources/tsplib/kroB100.tsp --time 1 --point 180000
    threads: quality resources/tsplib/kroA200.tsp resources/tsplib/kroB200.tsp --evaluations 100000000 --threads 1 --threads 2
    ablation: ablation resources/tsplib/kroA200.tsp resources/tsplib/kroB200.tsp --point 370000
    proofs: proofs
    speed: speed
    startup: startup
    subsets: subsets
