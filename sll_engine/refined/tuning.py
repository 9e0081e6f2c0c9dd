"""Every tuning constant of SLL+R, each with its reason. Scores and gains are in nats.

None of them is a setting. docs/accuracy.md says on which data they were chosen.
"""

from __future__ import annotations

from dataclasses import dataclass

# The network (network.py)


@dataclass(frozen=True)
class Recipe:
    """The constants that the benchmarks vary, to show what each step is worth."""

    # Times log(variables), for each arc: a sparsity prior, as in the extended BIC of Chen and
    # Chen (2008). Among more variables, more arcs look good by chance.
    arc_penalty: float = 0.75
    # Rounds of drafting and widening. The second finds edges that show only beside the first's.
    drafts: int = 2
    # New candidates for each variable in a round.
    widen_by: int = 3
    # Whether weak arcs must pass a likelihood-ratio check on the rows.
    confirms: bool = True
    # The length of an annealing run. In a sweep, each variable moves once.
    sweeps: int = 300
    # The orders over which an edge's probability is averaged.
    samples: int = 40
    # The length of the search over orders with no candidates. 0 leaves it out.
    search_sweeps: int = 40


# An edge is kept if it is more likely there than not: the median probability model.
LEAST_KEPT_PROBABILITY = 0.5
# Less likely edges are left out of a network's steps, which would otherwise list most pairs.
LEAST_SHOWN_PROBABILITY = 0.05
# An edge that was kept has met the arc penalty once, so directing and confirming ask only this
# share of it.
KEPT_EDGE_PENALTY_SHARE = 0.5
# The bounds on a forward selection's steps. It also meets children, so it may pass max_parents.
FEWEST_FORWARD_STEPS = 3
MOST_FORWARD_STEPS = 8
# An arc that loses this much alone has too many parameters to gain beside other parents.
HOPELESS_LOSS = 30

# Annealing starts at this temperature for each row, where even a strong edge can still turn.
ROWS_PER_DEGREE = 30
LOWEST_FIRST_TEMPERATURE = 2
# It ends where a loss of one nat is all but never accepted.
LAST_TEMPERATURE = 0.1
# Sweeps between two sampled orders, and between two checks for a Cancel.
THINNING = 10

# A second, short run starts from the draft, too cool to undo it, in case the first ends lower.
POLISHING_TEMPERATURE = 2
POLISHING_SWEEPS = 30

# A variable's stronger parents past this number are held fixed, which leaves room in its table of
# parent sets for this many new leads. Those come before its children once the search over orders
# has given the draft, since that has tried turning every arc.
MOST_FREE_PARENTS = 9
RESERVED_FOR_NEW_LEADS = 3

# The search over orders with no candidates (order_search.py)

# The first sweeps multiply all penalties by these. The strong arcs then set a rough order, and no
# variable takes half of the table as its parents, which is slow.
SPARSE_START = (16, 16, 4, 4, 4)
# The first and last temperature, in penalties of one arc. Local optima differ by whole arcs, so
# the order settles near 1.
SEARCH_TEMPERATURES = (2.5, 0.7)
# The closing sweeps, which go to the nearest local optimum.
QUENCH = (0.3, 0.01, 0.01)
# In multiplications, about half a minute. Cooling hurries where the sweeps would take more.
MOST_SEARCH_WORK = 2e11
# A sweep's work grows with the cube of the linear features, so wider tables go without.
MOST_SEARCH_FEATURES = 500
# A report learns some 25 blankets, so there the search must cost little beside the other steps.
MOST_BLANKET_FEATURES = 30
BLANKET_SEARCH_SWEEPS = 10

# Counts (counted_model.py)

# A variable's table of parent sets has 2 to this power entries, each a count over the rows.
MOST_COUNTED_CANDIDATES = 10
# Counts bear few parents, so a forward selection ends early. Each of its steps, and each widening,
# also proposes this many runners-up.
COUNTED_RUNNERS_UP = 2
# BDeu's equivalent sample size at each stage, as multiples of the learner's. Edges are weighed
# under three, since BDeu is sensitive to it, and directed under one, so that equivalent DAGs tie.
# A large one rewards idle parents of a nearly deterministic child, which then hide its real ones.
# So the first draft has a small one, and the second finds the weak edges that this misses.
ESS_FACTORS = {"first draft": (1,), "draft": (8,), "weigh": (1, 8, 64), "direct": (16,)}

# The mixed score (mixed_model.py)

MOST_MIXED_CANDIDATES = 12
# No misspecification gains this much, so a parent that does needs no likelihood-ratio check.
DECISIVE_GAIN_PER_ROW = 0.02  # for each feature of the child
DECISIVE_GAIN = 10  # on top of that, for short tables
# What a predictor's nonlinear terms must add, as a share of its linear term's gain. A category's
# probabilities level off toward 0 and 1, which a linear model takes for a curve in every predictor;
# that would favor arcs into categories. Nor may a slight curve decide a direction.
LEAST_NONLINEAR_SHARE_FOR_CATEGORY = 1.0
LEAST_NONLINEAR_SHARE_IN_DIRECTING = 0.5
# In directing they must also add this share of the whole family's linear score, since beside a
# near copy the linear term's own gain is close to nothing.
LEAST_NONLINEAR_SHARE_OF_FAMILY = 0.1
# A table is nearly linear if polynomials add less than this share to a linear DAG's score.
# Simulated linear mechanisms give up to 0.05, and curved ones seldom less.
NEARLY_LINEAR = 0.05
# There, a curve counts only if it gains this much a row, a tenth of the residual variance.
STRONG_CURVE_GAIN_PER_ROW = 0.05

# A blanket's stepwise selection (selection.py)

# Of BIC's penalty for each parameter: a missed member costs a prediction more than a spare one.
PENALTY_FACTOR = 0.5
# Times log(1 + columns / rows), on top of the prior odds against a member. With more columns than
# rows, the best by chance would just meet those odds, and each one taken flatters the next.
WIDE_TABLE_PENALTY = 0.75
# A column is a near copy of a member that explains this share of its variance. It picks up every
# flaw in that member's curve, so it must gain this much more.
NEAR_COPY_R_SQUARED = 0.5
NEAR_COPY_PENALTY = 3.0
# Of two near copies, the one that shares this many times more variance with third columns is the
# less noisy.
LESS_NOISY_RATIO = 1.2
# Forward steps that may lose, since correlated causes can gain only together. Twice as many are
# allowed with more columns than rows.
LOOK_AHEAD = 4
# Limits on a blanket's size: for time, and so that a regression on it can be fitted.
MOST_MEMBERS = 60
ROWS_PER_MEMBER = 8
# A member with a larger margin needs no likelihood-ratio check, unless some state of the target has
# less than this share of its variance left: there a linear model of probabilities overstates gains.
SAFE_MARGIN = 20
NEARLY_DETERMINED = 0.25
# For time: with more members, such a target's are first checked forward, from the smallest model.
MANY_MEMBERS = 20
# For time: the interactions accepted, and the missingness indicators fitted at each step.
MOST_INTERACTIONS = 12
INDICATORS_TRIED = 3

# A blanket's surroundings under counts (blanket.py)

# A table with no more columns is its own surroundings. The other two limits are for time.
SMALL_TABLE = 40
MOST_SURROUNDINGS = 120
MOST_WIDENINGS = 3
# A hub has more children than a forward selection can hold, so its best partners join too.
STRONGEST_PARTNERS = 20

# Rows in groups or in time (dependent_rows.py)

# A column that is constant within groups gets one more polynomial degree for so many groups.
GROUPS_PER_DEGREE = 40
