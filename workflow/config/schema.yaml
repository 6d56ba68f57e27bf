# Validates the settings' values once a profile and the user's changes are applied.
# A key that settings.yaml lacks is refused before this, so none is required or forbidden here.
$schema: "https://json-schema.org/draft/2020-12/schema"
$defs:
  natural: {type: integer, minimum: 0}
  count: {type: integer, minimum: 1}
  draws: {type: integer, minimum: 16}
  positive: {type: number, exclusiveMinimum: 0}
  counts: {type: array, items: {$ref: "#/$defs/count"}, minItems: 1, uniqueItems: true}
  shape_rate: {type: array, items: {$ref: "#/$defs/positive"}, minItems: 2, maxItems: 2}
  priors:
    properties:
      mu_sd: {$ref: "#/$defs/positive"}
      gamma_sd: {$ref: "#/$defs/positive"}
      omega: {$ref: "#/$defs/shape_rate"}
      phi: {$ref: "#/$defs/shape_rate"}
  sampling:
    properties:
      sampler: {enum: [hmc, laplace-mh, nested-laplace]}
      chains: {$ref: "#/$defs/count"}
      warmup: {$ref: "#/$defs/natural"}
      draws: {$ref: "#/$defs/draws"}
      extensions: {$ref: "#/$defs/natural"}
  lattice:
    properties:
      inner: {$ref: "#/$defs/counts"}
      update: {enum: [joint, block]}
      warmup: {$ref: "#/$defs/natural"}
      iterations: {type: integer, minimum: 160}
      thin: {$ref: "#/$defs/natural"}
  lesson:
    properties:
      datasets: {type: integer, minimum: 2}
      sites: {type: integer, minimum: 20}
      inputs: {type: integer, minimum: 4}
      sampling: {$ref: "#/$defs/sampling"}
  knotted:
    $ref: "#/$defs/lesson"
    properties:
      knots: {$ref: "#/$defs/count"}
properties:
  seed: {$ref: "#/$defs/natural"}
  label: {type: string}
  design:
    properties:
      grid_side: {type: integer, minimum: 4}
      test_sites: {$ref: "#/$defs/count"}
      classes: {type: integer, minimum: 2}
      rank: {$ref: "#/$defs/count"}
      knots: {$ref: "#/$defs/count"}
      range: {$ref: "#/$defs/positive"}
      priors: {$ref: "#/$defs/priors"}
  simulation:
    properties:
      datasets: {type: integer, minimum: 2}
      ranks: {$ref: "#/$defs/counts"}
      batch: {$ref: "#/$defs/count"}
      test_draws: {$ref: "#/$defs/count"}
      sampling: {$ref: "#/$defs/sampling"}
  precision:
    properties:
      omegas: {type: array, items: {$ref: "#/$defs/positive"}, minItems: 2, uniqueItems: true}
      warmup: {$ref: "#/$defs/natural"}
      draws: {$ref: "#/$defs/draws"}
      check: {$ref: "#/$defs/sampling"}
      knots:
        properties:
          counts: {$ref: "#/$defs/counts"}
          warmup: {$ref: "#/$defs/natural"}
          draws: {$ref: "#/$defs/draws"}
  forest:
    properties:
      fia_dir: {type: string}
      fia_ecoregion: {type: string}
      knots: {$ref: "#/$defs/count"}
      lowest_rank: {$ref: "#/$defs/count"}
      highest_rank: {$ref: "#/$defs/count"}
      priors: {$ref: "#/$defs/priors"}
      sampling: {$ref: "#/$defs/sampling"}
      timing:
        properties:
          ranks: {$ref: "#/$defs/counts", minItems: 3}
          cycles: {type: integer, minimum: 2}
      maps:
        properties:
          cell_km: {$ref: "#/$defs/positive"}
          draws: {$ref: "#/$defs/count"}
          one_class: {type: string}
          union: {type: string}
          occurrence: {type: string}
          area_km: {$ref: "#/$defs/positive"}
  calibration:
    properties:
      datasets: {type: integer, minimum: 2}
      batch: {$ref: "#/$defs/count"}
      sites: {type: integer, minimum: 10}
      knots: {$ref: "#/$defs/count"}
      warmup: {$ref: "#/$defs/natural"}
      thin: {$ref: "#/$defs/count"}
  agreement:
    properties:
      knots: {$ref: "#/$defs/count"}
      rank: {$ref: "#/$defs/count"}
      hmc_draws: {$ref: "#/$defs/draws"}
      laplace_draws: {$ref: "#/$defs/draws"}
  tutorial:
    properties:
      options: {type: string}
  recovery:
    properties:
      datasets: {type: integer, minimum: 2}
      sites: {type: integer, minimum: 20}
      sampling: {$ref: "#/$defs/sampling"}
  covariates:
    properties:
      names: {type: array, items: {enum: [elev, tmax, tmin, ppt, vpd]}, minItems: 1, uniqueItems: true}
      rank: {$ref: "#/$defs/count"}
      separate_rank: {$ref: "#/$defs/count"}
      knots: {$ref: "#/$defs/count"}
      sampling: {$ref: "#/$defs/sampling"}
  held_out:
    properties:
      folds: {type: integer, minimum: 2}
      blocks: {type: integer, minimum: 4}
      simulated_sites: {type: integer, minimum: 60}
      most_sites: {type: integer, minimum: 60}
      lattice_side: {type: integer, minimum: 8, maximum: 60}
      trees: {type: integer, minimum: 5}
      sampling: {$ref: "#/$defs/sampling"}
  book:
    properties:
      notebooks: {type: boolean}
  automultinomial:
    properties:
      jobs: {$ref: "#/$defs/count"}
      beta_sd: {$ref: "#/$defs/positive"}
      auxiliary_sweeps: {$ref: "#/$defs/count"}
      car: {$ref: "#/$defs/lattice"}
      gp: {$ref: "#/$defs/lattice"}
      cover: {$ref: "#/$defs/lattice"}
  kernel_logistic:
    properties:
      jobs: {$ref: "#/$defs/count"}
      side: {type: integer, minimum: 16}
      samples: {type: integer, minimum: 40}
      ranges: {type: array, items: {$ref: "#/$defs/positive"}, minItems: 1, uniqueItems: true}
      datasets: {type: integer, minimum: 2}
  lectures:
    properties:
      jobs: {$ref: "#/$defs/count"}
      nugget:
        $ref: "#/$defs/lesson"
        properties:
          knots: {$ref: "#/$defs/counts"}
          truth:
            properties:
              beta: {type: number}
            additionalProperties: {$ref: "#/$defs/positive"}
      adaptive:
        properties:
          sine: {$ref: "#/$defs/knotted"}
          surface: {$ref: "#/$defs/knotted"}
          sampling: {$ref: "#/$defs/sampling"}
      outcomes: {$ref: "#/$defs/knotted"}
      relevance: {$ref: "#/$defs/lesson"}
      bridge: {$ref: "#/$defs/lesson"}
  explorer:
    properties:
      rank: {$ref: "#/$defs/count"}
      cell_km: {$ref: "#/$defs/positive"}
      draws: {$ref: "#/$defs/count"}
  sensitivity:
    properties:
      jobs: {$ref: "#/$defs/count"}
      datasets: {type: integer, minimum: 2}
      classes: {type: integer, minimum: 3}
      knots: {type: integer, minimum: 4}
      range: {$ref: "#/$defs/positive"}
      priors: {$ref: "#/$defs/priors"}
      omegas: {type: array, items: {$ref: "#/$defs/positive"}, minItems: 2, uniqueItems: true}
      sampling: {$ref: "#/$defs/sampling"}
      laplace: {$ref: "#/$defs/sampling"}
