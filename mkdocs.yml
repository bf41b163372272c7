# `make docs` builds this into out/site. scripts/docs_site.py supplies index.md, which is the README,
# the pages under reference/, and whatever the manual links to outside docs/.
site_name: clscbench
site_description: A benchmark suite for closed-loop supply chain models
site_dir: out/site
use_directory_urls: false  # so that the site also opens from disk
strict: true

nav:
  - Home: index.md
  - Models:
      - Location models: models.md
      - Constraints: constraints.md
      - Large networks: large-networks.md
      - Time limits: time-limits.md
      - Lifecycle: lifecycle.md
      - Lifecycle study: lifecycle-study.md
      - Solvers: solvers.md
      - Starting from a plan: starts.md
      - How the solvers work: methods.md
      - Certificates: certificates.md
      - The certificate format: certificate-format.md
      - Lifetime buys: lifetime-buys.md
  - Benchmarking:
      - Adding a heuristic: heuristics.md
      - Tuning and evolving: tuning.md
      - Benchmarks: benchmarks.md
      - Training and test suites: training-suites.md
      - Scores: scores.md
      - Results: results.md
      - Results from elsewhere: outside-results.md
      - Regression checks: regressions.md
      - Your own MIPs: mip-files.md
  - Data:
      - Input formats: input-formats.md
      - Workbooks: workbooks.md
      - Benchmark files: benchmark-files.md
  - The dissertation:
      - Reproduction: reproduction.md
      - Errata: errata.md
  - Python reference:
      - Functions: reference/functions.md
      - Classes: reference/classes.md
      - clscbench.lifetime: reference/lifetime.md
  - Development:
      - Architecture: architecture.md
      - Adding a kind of problem: problem-kinds.md
      - Performance: performance.md
      - Glossary: glossary.md

not_in_nav: /repository/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site; Pygments colours the code instead
  navigation_depth: 2

extra_css:
  - site.css
  - pygments.css

hooks:
  - scripts/docs_site.py

markdown_extensions:
  - toc:
      permalink: "#"
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [dataclasses, scripts/docs_docstrings.py]  # ours needs the fields
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            line_length: 88
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
