# The pool study: settle a mutual pool, year by year.
# Run it with:  cedant run scenario.yml --out results
study: pool

# The file is synthetic: up to a hundred of the largest claims a year for each of five members.
# Put your own here, as CSV or Excel. The path is relative to this file.
claims: claims.csv          # member, amount, and year or date; amounts in full, before the limits
# columns: {member: Society}    # only for a header that is not recognised
# period: [2010-07-01, 2024-06-30]    # if the pool's years do not begin on 1 January

# The pool pays the part of each claim between a member's lower and upper limits.
# Leave a member out, or the whole key, to have limits proposed.
limits:
  Coastal: [200000, 2000000]
  Farmers: [100000, 1000000]
  Highland: [50000, 500000]
  Metropolitan: [450000, 4500000]
  Riverside: [175000, 1750000]

half_life: 5                # years in which a past estimate loses half its weight; 0 for none
inflation: 0                # the yearly growth of the limits, from the file's first year
negative_premiums: keep     # or floor, to stop at zero

first_year: {Riverside: 2016}    # by default, the year of a member's first claim
# last_year: {Farmers: 2022}     # for a member that leaves
