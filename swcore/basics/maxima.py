"""Every size limit. docs/limits.md gives them to users."""

DESIGN_PERIODS = 100
DESIGN_ROWS = 5_000
CLUSTERS = 100_000
PARTICIPANTS = 1_000_000
MONEY = 1e12
FILE_BYTES = 2 * 1024 * 1024
TITLE_CHARACTERS = 200
LABEL_CHARACTERS = 40
BATCH_EFFECTS = 500
SIZE_CV = 1.5
SEED = 999_999_999

OPTIMAL_PERIODS = 60
GREEDY_PERIODS = 12
GREEDY_FINENESS = 10_000
PLAN_PERIODS = 24
PLAN_SIZES = 20
PLAN_SECONDS = 3_600
PLAN_SECONDS_IN_APP = 300

# Enough to list every one-way sequence of 12 periods (28,671).
LISTED_SEQUENCES = 30_000

# Closer to 1 than this, the covariance of a cluster's means cannot be inverted accurately.
LEAST_ONE_MINUS_RHO = 1e-9
