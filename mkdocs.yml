site_name: routetune
strict: true
use_directory_urls: false # So that the pages also open straight from disk.
theme:
  name: readthedocs
  highlightjs: false # It would be fetched from another host.
extra_css: [site.css]
hooks: [docs/hooks.py]
exclude_docs: |
  /hooks.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - Tutorials:
      - Plan deliveries: tutorials/deliveries.md
      - Compare solvers: tutorials/benchmark.md
  - How to:
      - Use your own solver: how-to/own-solver.md
      - Tune: how-to/tuning.md
      - Come from irace or SMAC: how-to/irace.md
      - Benchmark: how-to/benchmarks.md
      - Run a Taguchi experiment: how-to/taguchi.md
      - Import deliveries: how-to/import.md
      - Use MLflow: how-to/mlflow.md
      - Resume and use clusters: how-to/cluster.md
      - Upgrade: how-to/upgrading.md
  - Reference:
      - reference/commands.md
      - reference/studies.md
      - reference/results.md
      - reference/verdicts.md
      - reference/problem.md
      - reference/algorithms.md
      - reference/files.md
      - reference/tables.md
      - reference/api.md
  - Background:
      - background/racing.md
      - "rr: ruin and recreate": background/rr.md
      - background/heuristics.md
      - background/exact.md
      - paper.md
      - architecture.md
  - Figures:
      - measurements.md
