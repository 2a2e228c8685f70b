format: jb-book
root: book/index
parts:
  - caption: Guide
    chapters:
      - file: book/guide/quick-start
      - file: book/guide/input-files
      - file: book/guide/scenario-keys
      - file: book/guide/results
      - file: book/guide/accuracy
      - file: book/guide/benchmarks
      - file: book/guide/contributing
  - caption: Your own data
    chapters:
      - file: book/studies/life
  - caption: Life
    chapters:
      - file: book/life/2-minimum-risk
      - file: book/life/3-simulation
      - file: book/life/4-capital-and-retention
      - file: book/life/5-pandemics
  - caption: Reference
    chapters:
      - file: book/reference/reconciliation
      - file: book/reference/errata
      - file: book/reference/sections
      - file: book/reference/notation
      - file: book/reference/api
      - file: book/reference/bibliography
