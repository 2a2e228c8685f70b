# The life study: how much to keep on each life.
# Run it with:  cedant run scenario.yml --out results
study: life

# Both files are synthetic: 4,000 random policies on 3,400 lives, and a Makeham curve.
# Put your own here, as CSV or Excel. Paths are relative to this file.
policies: policies.csv      # sum_assured, with q, age or birth_date; optionally sex, life_id, group
mortality: mortality.csv    # leave out if the list has q; or SOA ids: {male: 1149, female: 1152}
# columns: {sum_assured: Cover Amount}    # only for a header that is not recognised

# For a list with dates of birth and issue, give the day on which the year ahead begins.
# valuation_date: 2026-12-31
# select: true              # select rates, if the table has them
# where: {Status: In force} # keep only these rows
# Reserves, ratings and terms count only when named, as in
# columns: {reserve: Reserve, extra_mortality: EM %, flat_extra: Flat per 1000, term: Term}

# mortality_factor: 0.85    # your deaths as a share of those that the table expects
# mortality_cv: 0.1         # how unsure that level is

# The reinsurer's margin on expected claims: one rate, or one for each group.
loading: {Term: 0.20, Mortgage: 0.12}

# retentions: [100000, 250000, 500000]    # by default, round amounts that suit the list
confidence: 0.995           # capital covers the year's claims with this chance
investment_return: 0.05     # what capital earns when invested
target_return: 0.15         # what it must earn in all

# To hold capital against pandemics, list them. A year has at most one.
# shocks:
#   - {probability: 0.02, extra_q: 0.001}
#   - {probability: 0.01, extra_q: 0.004}
