$schema: https://json-schema.org/draft/2020-12/schema
title: A lejagrid study file
type: object
additionalProperties: false
required: [inputs, outputs, budget]
x-misplaced: # keys that belong elsewhere, with the end of their message
  conditions: "; a condition is an input, so write celsius: {conditions: [-40, 125]} under inputs"
  spec: "; a spec belongs to an output, so write gain: {spec: {lower: 80}} under outputs"
  specs: "; a spec belongs to an output, so write gain: {spec: {lower: 80}} under outputs"
properties:
  version: {type: integer, minimum: 1, default: 1}
  title: {type: string, pattern: '\S'}
  folder: {type: string, minLength: 1}
  inputs:
    type: object
    minProperties: 1
  correlation:
    type: array
    items: {type: array, minItems: 3, maxItems: 3, items: &text {type: string, minLength: 1}}
  outputs:
    type: object
    minProperties: 1
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        unit: *text
        spec:
          type: object
          additionalProperties: false
          properties: {lower: *text, upper: *text}
        mask:
          type: array
          minItems: 1
          items:
            type: object
            additionalProperties: false
            properties: {from: *text, to: *text, lower: *text, upper: *text}
        pattern: *text
        file: *text
        column: *text
        axis: *text
        row: {type: integer}
        after: *text
        table: *text
        complex: *text
        impedance: *text
        resample:
          type: object
          additionalProperties: false
          properties:
            from: *text
            to: *text
            points: {type: integer, minimum: 2, maximum: 1000000}
            spacing: {enum: [linear, log]}
            tolerance: *text
        derive: *text
  model:
    type: object
    additionalProperties: false
    properties:
      command: &command {type: [string, array], items: {type: string}, minItems: 1}
      commands: {type: array, items: *command, minItems: 1}
      template: {type: array, items: *text}
      netlist: *text
      cwd: {enum: [study, run]}
      timeout: &positive {type: number, exclusiveMinimum: 0}
      exit_codes: {type: array, minItems: 1, items: {type: integer, minimum: 0, maximum: 255}}
      failure_messages: &messages {type: array, items: {type: string, pattern: '\S'}}
      harmless_messages: *messages
      python: *text
      umbridge:
        type: object
        additionalProperties: false
        required: [url, name]
        properties: {url: *text, name: *text, config: {type: object}, timeout: *positive}
      retries: {type: integer, minimum: 0, maximum: 100}
      keep_folders: {type: boolean}
      files: {type: array, items: *text}
  optimize:
    type: object
    additionalProperties: false
    properties: {minimize: *text, maximize: *text, min_yield: *text}
  budget: {type: integer, minimum: 0}
  method: {enum: [quantify, grid, auto]}
  focus: {enum: [statistics, yield], default: statistics}
  seed: {type: integer, minimum: 0, default: 0}
  on_failure: {enum: [stop, skip], default: stop}
  failed_values: {type: array, items: *text}
  data: *text
  tol: {type: number, minimum: 0, default: 0}
  rule: {enum: [leja, clenshaw-curtis, patterson], default: leja}
  strategy: {enum: [auto, paper], default: auto}
  batch: &count {type: integer, minimum: 1}
  dask: *text
  cluster:
    type: object
    additionalProperties: false
    properties:
      scheduler: {enum: [slurm], default: slurm}
      jobs: {type: integer, minimum: 1, maximum: 5000, default: 8}
      cores: *count
      ranks: *count
      memory: *text
      walltime: *text
      options: {type: array, items: *text}
  validation: *count
