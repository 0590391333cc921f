# A user's layer over config.yaml: trips, a plugin, a protocol, a target and a proof.
runs: 2
budget: {evaluations: 500}
plugins: [plugin.py]
phase1: {heuristic_solver: lkh}
instances:
  trees: {files: [legs.csv], objectives: [hours, euros], no_leg: 9999, encoding: utf-8}
  errand:
    files: [modes.csv, places.csv]
    trip: {from: Alder, stops: [Cedar, Fir], revisit: true, limits: {hours: 30}}
  scenic:
    files: [legs.csv]
    trip: {from: 1, open: true, maximize: [scenery], bottleneck: [hours]}
  across: {files: [legs.csv], cities: 6, trip: {from: Birch, to: Elm}}
algorithms:
  auto: {budget: {evaluations: 500}}
  BRTL-NEAR: {base: BRTL, settings: {moves: [2EXC, NEAR]}, runs: 1}
protocols:
  again: {seed: 7, runs: 1}
tables:
  plain: {instances: [trees], starts: [MIN], algorithms: [BRTL-NEAR], show_start: true}
  errands: {instances: [errand], starts: [MIN], algorithms: [auto], metrics: [h, pe]}
  walks: {instances: [scenic, across], starts: [MIN], algorithms: [BRTL], in_all: false}
targets:
  mine: {tables: [plain], protocol: again}
proofs: {instances: [trees], parts: {trees: 2}}
