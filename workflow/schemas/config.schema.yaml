$schema: https://json-schema.org/draft/2020-12/schema
title: The study's configuration. config/README.md explains each key.
type: object
additionalProperties: false
required: [seed, runs, budget, max_points, instances, phase1, hyper, emosa, pls, tables, benchmark]
properties:
  seed: {type: integer, minimum: 0, maximum: 1000000000}
  runs: {type: integer, minimum: 1}
  budget: {$ref: "#/$defs/budget", type: object}
  max_points: {type: integer, minimum: 100}
  instances:
    type: object
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/instance"}
  samples: {$ref: "#/$defs/path"}
  phase1:
    type: object
    additionalProperties: false
    required: [runs]
    properties:
      runs: {type: integer, minimum: 1}
      exact_solver: {enum: [concorde, highs, null]}
      heuristic_solver: {enum: [linkern, lkh, native, concorde, highs, null]}
  # The settings classes check the keys and values of these.
  hyper: {type: object}
  emosa: {type: object}
  pls: {type: object}
  mogls: {type: [object, "null"]}
  pma: {type: [object, "null"]}
  pd_tpls: {type: [object, "null"]}
  sls: {type: [object, "null"]}
  mots: {type: [object, "null"]}
  moaco: {type: [object, "null"]}
  nsga2: {type: [object, "null"]}
  plugins: {type: [array, "null"], items: {$ref: "#/$defs/path", type: string}, uniqueItems: true}
  algorithms:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/name"}
    additionalProperties: {$ref: "#/$defs/algorithm"}
  protocols:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/target"}
    additionalProperties: {$ref: "#/$defs/protocol"}
  targets:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/target"}
    additionalProperties: {$ref: "#/$defs/named_target"}
  tables:
    type: object
    propertyNames: {$ref: "#/$defs/target"}
    additionalProperties:
      if: {required: [phase], properties: {phase: {const: 1}}}
      then: {$ref: "#/$defs/phase1_table"}
      else: {$ref: "#/$defs/phase2_table"}
  figures:
    type: [object, "null"]
    propertyNames: {$ref: "#/$defs/target"}
    additionalProperties: {$ref: "#/$defs/figure"}
  ranking:
    type: [object, "null"]
    additionalProperties: false
    required: [algorithms]
    properties:
      title: {type: [string, "null"]}
      instances: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/name"}}
      algorithms: {$ref: "#/$defs/list", items: {$ref: "#/$defs/name"}}
      budget: {$ref: "#/$defs/budget"}
      runs: {type: [integer, "null"], minimum: 1}
      indicator: {enum: [h, r, pe, igd_plus, epsilon, m2, entropy, null]}
      anytime:
        type: [array, "null"]
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  proofs:
    type: [object, "null"]
    additionalProperties: false
    properties:
      instances: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/name"}}
      parts:
        type: [object, "null"]
        additionalProperties: {type: [integer, "null"], minimum: 1, maximum: 1000}
  benchmark:
    type: object
    additionalProperties: false
    required: [instances, methods, seconds, runs]
    properties:
      instances: {$ref: "#/$defs/list", items: {$ref: "#/$defs/name"}}
      methods: {$ref: "#/$defs/list", items: {type: string}}
      questions:
        type: [object, "null"]
        propertyNames: {$ref: "#/$defs/name"}
        additionalProperties: {type: [string, "null"], minLength: 1}
      seconds: {$ref: "#/$defs/list", items: {type: number, exclusiveMinimum: 0}}
      runs: {type: integer, minimum: 1}
      fronts: {type: [object, "null"], additionalProperties: {$ref: "#/$defs/path"}}

# Where a pattern fails, its description is shown instead.
$defs:
  name:
    description: a name made of letters, digits and _ . + -, which starts with none of . + -
    type: string
    pattern: '^\w[\w.+-]{0,79}(?!\n)$'
  target:
    description: a name made of ASCII letters, digits and _, which starts with a letter
    type: string
    pattern: '^[A-Za-z][A-Za-z0-9_]{0,79}(?!\n)$'
  start:
    description: ALL, MIN, OWN, D and a depth, or G and a number of divisions
    type: string
    pattern: '^(ALL|MIN|OWN|[DG][1-9][0-9]*)(?!\n)$'
  variant:
    description: EXA- or LK-, followed by a start such as ALL, MIN or D5
    type: string
    pattern: '^(EXA|LK)-(ALL|MIN|[DG][1-9][0-9]*)(?!\n)$'
  path:
    description: a path without braces, which Snakemake would take for a wildcard
    type: [string, "null"]
    pattern: '^[^{}]+$'
  list: {type: array, minItems: 1, uniqueItems: true}
  optional_list: {type: [array, "null"], minItems: 1, uniqueItems: true}
  reference:
    description: phase1, start, a number, or a list with one number for each objective
    type: [number, array, string, "null"]
    items: {type: number}
    minItems: 2
    pattern: '^(phase1|start)(?!\n)$'
  budget:
    type: [object, "null"]
    additionalProperties: false
    properties:
      evaluations: {type: [integer, "null"], minimum: 1}
      seconds: {type: [number, "null"], exclusiveMinimum: 0}
  instance:
    type: [object, "null"]
    additionalProperties: false
    properties:
      files: {type: [array, "null"], minItems: 1, items: {$ref: "#/$defs/path", type: string}}
      generator:
        type: [object, "null"]
        additionalProperties: false
        required: [name, cities, objectives, seed]
        properties:
          name: {type: string}
          cities: {type: integer, minimum: 3}
          objectives: {type: integer, minimum: 2}
          seed: {type: integer, minimum: 0}
          windows: {type: [number, "null"], minimum: 0, maximum: 1000}
      cities: {type: [integer, "null"], minimum: 3}
      objectives: {$ref: "#/$defs/optional_list", items: {type: string}}
      no_leg: {type: [string, number, "null"]}
      encoding: {type: [string, "null"]}
      columns: {$ref: "#/$defs/optional_list", items: {type: string}}
      map: {$ref: "#/$defs/path"}
      travel: {$ref: "#/$defs/optional_list", items: {type: string}}
      trip: {$ref: "#/$defs/trip"}
      reference: {$ref: "#/$defs/reference"}
      r_reference: {$ref: "#/$defs/reference"}
      note: {type: [string, "null"]}
  trip:
    type: [object, "null"]
    additionalProperties: false
    properties:
      from: {type: [string, integer, "null"]}
      to: {type: [string, integer, "null"]}
      open: {type: [boolean, "null"]}
      stops: {$ref: "#/$defs/optional_list", items: {type: [string, integer]}}
      revisit: {type: [boolean, "null"]}
      limits: {type: [object, "null"], additionalProperties: {$ref: "#/$defs/time"}}
      maximize: {$ref: "#/$defs/optional_list", items: {type: string}}
      bottleneck: {$ref: "#/$defs/optional_list", items: {type: string}}
      visits: {$ref: "#/$defs/visits"}
      clock: {type: [string, "null"]}
      depart: {$ref: "#/$defs/time"}
      change: {type: [object, "null"], additionalProperties: {$ref: "#/$defs/time"}}
      keep: {$ref: "#/$defs/optional_list", items: {type: string}}
      routes: {type: [integer, "null"], minimum: 0}
      capacity: {type: [number, "null"], minimum: 0}
      measures: {type: [object, "null"], additionalProperties: {type: [string, "null"]}}
      like: {type: [array, "null"], minItems: 2, items: {type: [string, integer]}}
  time:
    description: a number, or a time such as "9:30" or "45 min"
    type: [number, string, "null"]
    pattern: '[0-9]'
  visits:
    description: a list of visits, or the path of a table of them, without braces
    type: [string, array, "null"]
    pattern: '^[^{}]+$'
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: [string, integer]}
        stay: {$ref: "#/$defs/time"}
        earliest: {$ref: "#/$defs/time"}
        latest: {$ref: "#/$defs/time"}
        opens: {$ref: "#/$defs/time"}
        closes: {$ref: "#/$defs/time"}
        after: {type: [string, integer, array, "null"], items: {type: [string, integer]}}
        cluster: {type: [string, integer, "null"]}
        prize: {type: [number, "null"], minimum: 0}
        group: {type: [string, integer, "null"]}
        load: {type: [number, "null"], minimum: 0}
  algorithm:
    type: [object, "null"]
    additionalProperties: false
    properties:
      base: {type: [string, "null"]}
      settings: {type: [object, "null"]}
      budget: {$ref: "#/$defs/budget"}
      runs: {type: [integer, "null"], minimum: 1}
      grid:
        type: [object, "null"]
        additionalProperties: {$ref: "#/$defs/optional_list"}
      command: {$ref: "#/$defs/command"}
      build: {$ref: "#/$defs/command"}
      depends: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/path", type: string}}
      timeout: {type: [number, "null"], exclusiveMinimum: 0, maximum: 10000000}
      container: {$ref: "#/$defs/path"}
      conda: {$ref: "#/$defs/path"}
      fronts:
        type: [object, "null"]
        additionalProperties:
          anyOf:
            - {$ref: "#/$defs/path"}
            - {$ref: "#/$defs/list", items: {$ref: "#/$defs/path", type: string}}
  command: {type: [string, array, "null"], minItems: 1, items: {type: [string, number]}}
  metrics:
    $ref: "#/$defs/optional_list"
    items:
      enum: [iterations, rh, fh, h, r, pe, igd_plus, epsilon, m2, entropy, centre, evaluations, seconds, peak_mb]
  protocol:
    type: [object, "null"]
    additionalProperties: false
    properties:
      seed: {type: [integer, "null"], minimum: 0, maximum: 1000000000}
      runs: {type: [integer, "null"], minimum: 1}
      budget: {$ref: "#/$defs/budget"}
      hyper: {type: [object, "null"]}
  named_target:
    type: [object, "null"]
    additionalProperties: false
    required: [tables]
    properties:
      tables: {$ref: "#/$defs/list", items: {$ref: "#/$defs/target"}}
      figures: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/target"}}
      protocol: {type: [string, "null"]}
      omit: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/name"}}
      judge: {enum: [paper, review, conclusion, agreement, null]}
  phase1_table:
    type: [object, "null"]
    additionalProperties: false
    required: [rows]
    properties:
      title: {type: [string, "null"]}
      phase: {const: 1}
      in_all: {type: [boolean, "null"]}
      published: {$ref: "#/$defs/path"}
      rows:
        $ref: "#/$defs/list"
        items:
          type: object
          additionalProperties: false
          required: [instance, variants]
          properties:
            instance: {$ref: "#/$defs/name"}
            variants: {$ref: "#/$defs/list", items: {$ref: "#/$defs/variant"}}
            needs_concorde: {type: boolean}
  phase2_table:
    type: [object, "null"]
    additionalProperties: false
    required: [algorithms]
    properties:
      title: {type: [string, "null"]}
      phase: {const: 2}
      in_all: {type: [boolean, "null"]}
      published: {$ref: "#/$defs/path"}
      instances: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/name"}}
      starts: {$ref: "#/$defs/optional_list", items: {$ref: "#/$defs/start"}}
      algorithms: {$ref: "#/$defs/list", items: {$ref: "#/$defs/name"}}
      also:
        $ref: "#/$defs/optional_list"
        items:
          type: object
          additionalProperties: false
          required: [instance, start, algorithm]
          properties:
            instance: {$ref: "#/$defs/name"}
            start: {$ref: "#/$defs/start"}
            algorithm: {$ref: "#/$defs/name"}
      protocol: {type: [string, "null"]}
      show_start: {type: [boolean, "null"]}
      baseline: {type: [string, "null"]}
      metrics: {$ref: "#/$defs/metrics"}
      tests: {$ref: "#/$defs/metrics"}
      references:
        type: [object, "null"]
        additionalProperties: false
        properties:
          fh: {$ref: "#/$defs/reference"}
          h: {$ref: "#/$defs/reference"}
          r: {$ref: "#/$defs/reference"}
  figure:
    type: [object, "null"]
    additionalProperties: false
    required: [kind, instance, panels]
    properties:
      kind:
        enum: [fronts, gaps, move_history, move_totals, attainment, attainment_difference, convergence]
      protocol: {type: [string, "null"]}
      evaluations: {$ref: "#/$defs/optional_list", items: {type: integer, minimum: 1}}
      in_all: {type: [boolean, "null"]}
      instance: {$ref: "#/$defs/name"}
      panels:
        $ref: "#/$defs/list"
        items:
          type: object
          additionalProperties: false
          required: [start, algorithm]
          properties:
            start: {$ref: "#/$defs/start"}
            algorithm: {$ref: "#/$defs/name"}
