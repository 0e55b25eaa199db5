"""The search's tuning, in one place. docs/developer/optimiser.md says what each engine does."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnnealingParameters:
    """Temperatures are shares of the *scale*: a usual changeover, half a heat's cost, and a little of its late cost.

    Under the rolling objective the scale is at least the usual charge for a day of an item's run.
    Efforts are moves for each unit of the problem's size, which counts its places for heats and its items.
    """

    late_share: float = 0.05  # of a full heat's late cost for a day, in the scale
    hot: float = 0.25  # at the start of the first stage, which chooses the heats
    chosen: float = 0.08  # at its end, before the quench
    settling: float = 0.2  # for the pours of the heats that it chose
    mild: float = 0.06  # at the start of the second stage, after the first
    warm: float = 0.1  # the same, without a first
    cold: float = 0.02  # at the end, before the quench
    pours: float = 0.15  # the temperature for moves of pours, as a share of that for moves of heats
    quench: float = 0.1  # the last share of a run, in which the temperature falls to nothing
    blunt: float = 0.5  # the sharpness at the start of a run
    sharp_from: float = 0.6  # the share of the run after which it is 1
    reach: float = 1.0  # in scales: a move of heats that misses by less gets a descent among its pours
    descent: int = 10  # the moves of such a descent
    draws: int = 1  # at most, from which a move takes the item that is best to put in or take out
    sample: int = 48  # the items that the repair considers for a heat, after a move of heats
    # How often each neighbourhood is drawn, in this order. Of pours: insert, exchange, remove, advance a group,
    # defer a group, reload, move a run. Of heats: change an alloy, swap, shift. Of campaigns, in the first stage
    # alone: lengthen, trade whole, trade by weight.
    shares: tuple[float, ...] = (3, 2, 0.7, 2, 1, 0.5, 0, 2.5, 2.5, 2.5, 3, 2.5, 4)
    sweep_effort: int = 2  # at one temperature
    choosing_effort: int = 360  # of the first stage, whose moves take a quarter as long
    settling_effort: int = 100  # of the pours alone, or the second stage would undo good heats to mend poor loads
    loading_effort: int = 70  # of the second stage, after the first
    reheating_effort: int = 600  # of the second stage alone
    refining_effort: int = 150  # for the residual heuristic's plan
    polishing_effort: int = 30  # for a plan that was packed from the counting model
    choosing_share: float = 0.3  # of the time that is left, at most
    longest_run: float = 5.0  # seconds
    far: float = 10.0  # in scales: a fresh run that ends so far above the best plan is not tried again soon
    rests: int = 6  # the turns that it then leaves to reheating


# A backlog charges so much for each day of a run that pours must be as hot as heats. The first stage sees neither those
# charges nor the flasks and the moulders' minutes, so it gets less of the effort.
_FOR_A_BACKLOG = AnnealingParameters(
    settling=0.5,
    mild=0.5,
    warm=0.5,
    cold=0.06,
    pours=1.0,
    blunt=0.25,
    reach=0.0,
    draws=6,
    sample=16,
    shares=(2, 2, 0.5, 2, 0.5, 0.3, 2, 4, 1, 0.15, 4, 2, 3),
    choosing_effort=150,
    settling_effort=20,
    loading_effort=90,
    reheating_effort=270,
)


@dataclass(frozen=True)
class RoundingParameters:
    """The preview's effort is counted in linear solves, so that a book and a seed always give the same plan."""

    effort: int = 250_000  # variables times solves
    most_solves: int = 6  # for a period, and for the deliveries at the end
    cut_rounds: int = 3
    slight: float = 1e-3  # a share of the cost that is not worth a second solve to avoid
    packing_rounds: int = 4
    few_lots: int = 300  # lots times periods, up to which a dive is tried too
    many_lots: int = 800  # from which annealing would take seconds and gain little, unless the book is rolling
    rolling_claims: int = 5000  # claims times periods, beyond which a rolling preview's relaxation is slow
    cutting_share: float = 0.4  # of its time, where the clock sets the effort
    rounding_share: float = 0.45  # likewise
    thorough_share: float = 0.45  # of the time that is left, for a thorough run on a large book
    second_thorough_share: float = 0.7  # the same, for the second worker


@dataclass(frozen=True)
class ImprovementParameters:
    """For the searches on the counting model."""

    step_seconds: float = 0.4  # for one step of fix-and-optimise
    first_size: float = 200  # decisions that it sets free
    least_size: float = 20
    growth: float = 1.2  # of that number, after a step that ends in time
    shrinkage: float = 0.75  # after one that does not
    induced_gap: float = 0.05  # of the cost: the most by which the root may lie below the plan for RINS
    induced_size: float = 90  # decisions that it frees at random
    induced_seconds: float = 0.6
    giant: float = 4  # heats, from which a delivery is too heavy for a step to move
    packing_rounds: int = 20
    packing_guess: float = 6e-5  # seconds for each variable of the model, before any packing has been timed
    patience: float = 3  # steps go on unpacked for this many times as long as packing takes
    repairs: int = 2  # further solves for a solution that does not pack
    worth_repairing: float = 1e-4  # a share of the cost; a smaller gain is packed once
    repacking: float = 0.2  # the chance that such a gain is packed again
    guided_dives: float = 0.9  # the share of dives, after the first, that keep a part of the best plan
    closing: float = 0.8  # the tree goes on while a turn leaves less than this share of the gap
    gap: float = 0.01  # absolute, for a step
    negligible: float = 3e-6  # a share of the cost that a step need not prove to be out of reach


@dataclass(frozen=True)
class VolumeParameters:
    """A step is the gain that it aims at, as a share of all the lateness that shipping can save."""

    share: float = 0.75  # of the time, at most
    bounding_share: float = 0.55  # of that, before the rounding
    rounds: int = 4  # after each of which the bound is told
    steps: int = 100  # in a round
    rounding_steps: int = 15  # after each day is fixed
    last_steps: int = 100  # once all are, for the shipments
    weight: float = 0.02  # of a new solution in the means
    rounding_weight: float = 0.05
    first_step: float = 4e-4
    step_after_fixing: float = 1e-5  # at least
    growth: float = 1.1  # of the step, after a gain that could have gone further
    shrinkage: float = 0.8  # after so many steps without a gain as `patience`
    patience: int = 5
    some: float = 0.1  # of a heat: an alloy that lacks less gets no heat


@dataclass(frozen=True)
class Parameters:
    """All the tuning. A solve takes it in its `Options`."""

    without: frozenset[str] = frozenset()  # the names of the engines that `optimise` leaves out, for an ablation
    annealing: AnnealingParameters = AnnealingParameters()
    rolling_annealing: AnnealingParameters = _FOR_A_BACKLOG
    rounding: RoundingParameters = RoundingParameters()
    improvement: ImprovementParameters = ImprovementParameters()
    volume: VolumeParameters = VolumeParameters()
    large: int = 15_000  # variables, beyond which branching on the whole model gains nothing in the time there is
    time_to_round: float = 0.75  # of the time: with less left after its first plan, a worker does not round again
    turn: float = 0.1  # of the whole time, for one turn of an engine
    longest_turn: float = 3.0  # seconds
    reward: float = 0.4  # what a turn's time counts for if it finds a better plan
    fruitless_turns: int = 3  # for each engine, after which a search that cannot close its gap ends
    slight_gain: float = 0.003  # of the cost: turns that gain no more together have stalled
    stalled_share: float = 0.2  # of its time: a search that cannot close its gap also ends after a stall so long
    opening: float = 0.05  # of the time, for a stage in which the second worker helps with the plan
    longest_opening: float = 1.0  # seconds, for such a stage
    opening_stages: int = 9  # at most, before it turns to the bound
    opening_gain: float = 0.08  # of the gap: a stage that gains less is the last
    cutting: float = 0.33  # of the time that is left, at most, for the root's cuts
    many_arcs: int = 500  # pairs of alloys in all runs, beyond which the bound comes from a model without them
    close_setups: float = 0.75  # provided that the cheapest changes cost this share of the usual ones
    branching: float = 0.4  # of the time, for that model
    dear_delivery: float = 0.003  # of its cost: a delivery with less at stake may ship in fractions there
    dive_rounds: int = 100  # the tree is used only if the time would allow this many rounds of cuts
    dear_changes: float = 0.05  # of the relaxation's cost: changeovers beyond that make dives too slow
    exact_share: float = 0.6  # of the time, for the exact model of a small book
    tie_seconds: float = 2.0  # for finding the tidiest of its optima
    last_seconds: float = 0.1  # too short for another turn
