# The treaties study: which structure does most with the same retained exposure.
# Run it with:  cedant run scenario.yml --out results
study: treaties

# The list is synthetic: 6,000 random benefits in three groups, with five years of random claims.
# Put your own here, as CSV or Excel. The path is relative to this file.
policies: benefits.csv      # sum_assured, premium, and claim or q; optionally group, reinsured
years: 5                    # the claims arose over this many years; premiums are for one year
# columns: {reinsured: RI Sum}    # only for a header that is not recognised

# The risk appetite: the part of the sums assured to keep. By default, what is kept now.
# retained_share: 0.7
# combined_share: 0.85      # the quota share within the combination; by default halfway to 1

# What the reinsurer gets of the premium on the part ceded: 0.7 is a commission of 30%.
# Each of these, like the two keys above, takes one value or one for each group.
quota_share_price: {Term life: 0.70, Trauma: 0.62, Income protection: 0.66}
surplus_price: {Term life: 0.78, Trauma: 0.72, Income protection: 0.90}
quota_share_surplus_price: {Term life: 0.74, Trauma: 0.66, Income protection: 0.80}
current_price: {Term life: 0.78, Trauma: 0.70, Income protection: 0.80}

confidence: 0.995           # capital covers the year's claims with this chance
cost_of_capital: 0.10       # what it must earn beyond its investment return
stop_loss_attachment: 1.25  # a stop-loss cover pays beyond this multiple of expected claims
stop_loss_loading: 1.0      # and costs its expected payment, plus this much again
