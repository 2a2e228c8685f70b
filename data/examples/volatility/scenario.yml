# The volatility study: is a small life insurer's capital enough for chance alone?
# Run it with:  cedant run scenario.yml --out results
study: volatility

# Mourik's fictitious micro-insurer, in Ugandan shillings, at a size of our choosing.
q: 0.005                    # each life's chance of a claim within the year
sum_assured: 5000000
lives: 60000                # leave out to find the zone without placing a company in it

# Unequal sums widen the zone, so use a policy list if you have one: delete the three keys
# above and name it here. This one is synthetic: the same 60,000 lives in 20 rows.
# policies: policies.csv    # sum_assured, with q, age or birth_date; optionally sex, life_id, count
# mortality: mortality.csv  # for a list with ages; or SOA ids: {male: 1149, female: 1152}

# The rule: capital is the greater of the minimum and the shock times expected net claims.
minimum_capital: 100000000  # in the currency of the sums assured
mortality_shock: 0.10
confidence: 0.995           # capital should cover the year's claims with this chance

retained_shares: [1, 0.5, 0.25]   # quota shares to compare, each as the share that is kept
# current_share: 0.5              # what the company keeps now; by default the largest above
