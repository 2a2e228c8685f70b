format: jb-book
root: book/index
parts:
  - caption: Guide
    chapters:
      - file: book/guide/quick-start
      - file: book/guide/app
      - file: book/guide/input-files
      - file: book/guide/policy-lists
      - file: book/guide/mortality-tables
      - file: book/guide/claims-listings
      - file: book/guide/renewal
      - file: book/guide/scenario-keys
      - file: book/guide/results
      - file: book/guide/accuracy
      - file: book/guide/assumptions
      - file: book/guide/benchmarks
      - file: book/guide/upgrading
      - file: book/guide/contributing
  - caption: Your own data
    chapters:
      - file: book/studies/renewal
      - file: book/studies/life
      - file: book/studies/casualty
      - file: book/studies/treaties
      - file: book/studies/pool
      - file: book/studies/volatility
  - caption: Part I. The engine
    numbered: 1
    chapters:
      - file: book/engine/how-it-works
  - caption: Part II. Life
    numbered: 1
    chapters:
      - file: book/life/2-minimum-risk
      - file: book/life/3-simulation
      - file: book/life/4-capital-and-retention
      - file: book/life/5-pandemics
  - caption: Part III. Casualty
    numbered: 1
    chapters:
      - file: book/casualty/2-capped-claims
      - file: book/casualty/3-surplus-and-profit
      - file: book/casualty/4-optimal-retention
      - file: book/casualty/5-funding-level
      - file: book/casualty/6-collective-risk
      - file: book/casualty/7.1-uncertain-counts
      - file: book/casualty/7.2-uncertain-severity
      - file: book/casualty/8.1-independent-lines
      - file: book/casualty/8.2-riskier-lines
      - file: book/casualty/8.3-correlated-lines
      - file: book/casualty/8.3-joint-retentions
      - file: book/casualty/8.3-tail-theorem
      - file: book/casualty/9-conclusions
  - caption: Part IV. Treaties
    numbered: 1
    chapters:
      - file: book/treaties/2-covers
      - file: book/treaties/3-criteria
      - file: book/treaties/4-data
      - file: book/treaties/5-results
      - file: book/treaties/5-rerun
      - file: book/treaties/6-capital
  - caption: Part V. Mutual pool
    numbered: 1
    chapters:
      - file: book/pool/1-members
      - file: book/pool/2-premiums
      - file: book/pool/3-sharing
      - file: book/pool/4-simulation
      - file: book/pool/5-results
      - file: book/pool/6-equalisation-fund
  - caption: Part VI. Volatility
    numbered: 1
    chapters:
      - file: book/volatility/2-danger-zone
      - file: book/volatility/5-normal-power
      - file: book/volatility/6-uganda
      - file: book/volatility/8-other-risks
  - caption: Part VII. Together
    numbered: 1
    chapters:
      - file: book/together/four-answers
  - caption: Part VIII. Beyond the papers
    numbered: 1
    chapters:
      - file: book/beyond/1-pricing-a-layer
      - file: book/beyond/2-the-net-cost-of-a-tower
      - file: book/beyond/danish-renewal
  - caption: Reference
    chapters:
      - file: book/reference/reconciliation
      - file: book/reference/differences
      - file: book/reference/errata
      - file: book/reference/sections
      - file: book/reference/notation
      - file: book/reference/api
      - file: book/reference/bibliography
