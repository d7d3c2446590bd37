//! The figures that share out the work, and those that make one copy of a worker differ from another.
//!
//! Each was changed on its own to the values named, on the referee's cases with their constraints in
//! two or three orders, on one thread. *Cold* is then the counted work to a proof, and *anytime* the cost
//! after 50 million units, as geometric means over those at the figure itself. The search's path
//! alone moves either by about 3%, so most figures lie on a plateau. *Threads* is the time for `ft10` and
//! `scen09-weights` on two threads, in six to eight orders, which moves by 10%.

use crate::search::CdclTuning;
use crate::workers::Tuning;

/// The lead's first full turn, and what each constraint adds to it. An easy problem or a small edit
/// is done within it. Half, double: cold 1.04, 0.97; anytime 1.01, 1.01.
pub(super) const FIRST_TURN: u64 = 3_000_000;
pub(super) const TURN_PER_CONSTRAINT: u64 = 100;

/// The opening is so many times shorter than that. Half, double: cold 1.00, 1.03.
pub(super) const OPENING: u64 = 8;

/// A round is so many percent longer than the last. Half, double: cold 0.99, 0.98; anytime 0.98, 0.99.
pub(super) const GROWTH: u64 = 50;

/// The improvers' work in eighths of the cores', at first and at most. Half, double: cold 0.96, 1.03
/// for the first. With 48 for the second, a large roster costs a sixth more after 3 s than with the improvers alone.
pub(super) const FIRST_IMPROVING: u64 = 4;
pub(super) const MOST_IMPROVING: u64 = 128;

/// Under a time limit of fewer first turns than this, local search builds the first plan, the threads start right after the opening, and the improvers
/// with so many eighths. Without it, they had a quarter of the first second on `workshop-20`.
pub(super) const HURRY: u64 = 12;
pub(super) const HURRIED_IMPROVING: u64 = 32;

/// A problem of so few operands may well be proved, whatever its gap. Once its rounds are so many first
/// turns long, the improvers get no more than at first unless they still gain much. Without this, six open or late cases of the
/// survey took 1.3 times as long. On all problems it raised the costs of `nurse8` by a tenth.
pub(super) const SMALL: u64 = 20_000;
/// Groups say much in few operands, so its store must be small too.
pub(super) const SMALL_BYTES: u64 = 6 << 20;
/// Nor may it have a cost that is a closure on more variables than this, unless it has few in all. Neither is measured.
pub(super) const WIDE_CLOSURE: usize = 8;
pub(super) const SPRINT: u64 = 3;
/// Before that, their most eighths. With 128, `ft10` takes 1.4 times as long.
pub(super) const SMALL_IMPROVING: u64 = 48;

/// Local search's eighths of that work, at first. 3, 7: anytime 0.99, 1.01.
pub(super) const FIRST_ANNEALING: u64 = 5;
/// The same on a problem whose store waits. It is not measured.
pub(super) const ANNEALING_WITHOUT_STORE: u64 = 7;

/// A proof is in sight if so many rounds would close the gap, or if the bound is so many times the
/// gap. Half, double: cold 1.00, 1.00.
pub(super) const IN_SIGHT: i128 = 8;

/// The cores' least sixteenths of the work for proving in the first round, and what they would earn
/// by closing the whole of the gap that branch and bound leaves. Neither is measured.
pub(super) const FIRST_PROVING: u64 = 8;
pub(super) const EARNED_PROVING: f64 = 21.0;
/// Their most sixteenths after a round in which the bound stood still. It is not measured either.
pub(super) const STUCK_PROVING: u64 = 8;

/// The first turn after an edit, for each clause and propagator. It is less than they took to make,
/// so a used solver loses less here than a new one does on building its store. Half, double:
/// 1.00, 1.00 of the work on the `edits` cases.
pub(super) const WORK_PER_SOURCE: u64 = 4;

/// A problem is large if so many times its operands come to a first turn: without costs, and with them.
/// With 300 for both, `scen11` takes 2.5 times as long. Local search then goes first, with at most a turn
/// and so much work for each operand, which is not measured.
pub(super) const LARGE: [u64; 2] = [30, 300];
pub(super) const HEAD_START: u64 = 50;
/// On one thread, a hard search for a first plan gives local search so many times less work than the
/// rest. 1: `scen11-f5`, which has no plan to find by moves, takes several times as long.
pub(super) const PLANLESS_SEARCH: u64 = 6;
/// On several, it gets so many times less, since its units take longer and the barrier waits for it.
pub(super) const PLANLESS_SLOWNESS: u64 = 2;
/// A search for a first plan keeps its turn for so many conflicts. Half, double: cold 1.00, 1.00.
pub(super) const FIRST_PLAN_CONFLICTS: u64 = 50;

/// A completion ends after so many first turns, which lets every worker play twice, and its plans are
/// looked at so many times in each. A user's comparator and its stand-in begin with turns so many times
/// shorter than the opening. No benchmark has a start or such a comparator, so these are not measured.
pub(super) const COMPLETION_TURNS: u64 = 4;
pub(super) const COMPLETION_LOOKS: u64 = 32;
pub(super) const COMPARATOR_TURNS: u64 = 4;

/// The barriers in a first turn's work on each thread. Half, double: threads 1.10, 1.13.
pub(super) const SLICES: u64 = 4;

/// An improver's unit of work takes so many percent of a prover's time: 95 on `ft10`, and 230 on
/// `scen09-weights`. 100, 200: threads 1.03, 1.17.
pub(super) const IMPROVER_SLOWNESS: u64 = 150;

/// The most nogoods of one kind of worker that pass a barrier. 0, 400, 5,000: threads 1.31, 1.03 to 1.29, 1.09.
pub(super) const SHARED_NOGOODS: usize = 1500;

/// The clauses and propagators in all the further copies of one kind. It bounds their memory, at
/// some hundreds of megabytes.
pub(super) const COPIED_SOURCES: u64 = 1_000_000;

/// So many operands of the user's formulas take about as much memory in a worker as one of those.
pub(super) const OPERANDS_PER_SOURCE: u64 = 3;
/// A store of up to so many bytes, and about as many again as its constraints take themselves, is built at once, and so is one that takes so small a part of the call's
/// limit. Any other waits for the square of its size in those, less 1, times the work of building it: a second at
/// 128 MB, and a quarter of an hour at 1 GB.
pub(super) const SMALL_STORE: u64 = 64 << 20;
pub(super) const BYTES_PER_CONSTRAINT: u64 = 800;
pub(super) const LIMIT_PER_STORE: u64 = 30;

/// While there is no plan, each unit of work counts as so many more toward that wait. It is not measured.
pub(super) const PLANLESS_HASTE: u64 = 3;

/// Meanwhile the required constraints of up to so many bytes are searched for a contradiction. It is not measured.
pub(super) const SMALL_RULE: u64 = 4096;

/// The bytes of a store that a unit of work builds.
pub(super) const BYTES_PER_UNIT: u64 = 16;

/// Above so many bytes, there is no second store for branch and bound.
pub(super) const SECOND_STORE: u64 = 64 << 20;

/// Above so many operands, local search's graph is not kept while the lead's store is first built, since an easy
/// problem would not need it again.
pub(super) const KEPT_GRAPH: u64 = 1_000_000;

/// With so many tasks, local search builds the first plan and has its share as in a hurry. It also outlives a proof, since it
/// mends a schedule far sooner than the lead does. The job shops that `cold` and `edits` prove have up to 100.
pub(super) const MANY_TASKS: usize = 128;

/// The figures of a worker. Those of copy 0 were measured, and the other copies are spread around them.
pub(crate) fn of(copy: usize) -> Tuning {
    let (place, lap) = (copy % 4, copy as u64 / 4);
    Tuning {
        cdcl: CdclTuning {
            // With 0.95 for the first, cold is the same, and `hrc` of the survey takes a third longer. With 0.85, cold is 1.05.
            decay: [0.9, 0.98, 0.95, 0.99][place],
            // Not measured. No two copies restart in step.
            restart_unit: [50, 100, 25, 200][place] + lap,
            // 100, 4,000: `duplex-sub0` takes 1.1 and 1.9 times the work, and `ft10` 1.3 and 1.5.
            nogoods: 250,
        },
        // Half, double: anytime 0.99, 0.99.
        lns_conflicts: [30, 100, 10, 300][place],
        // Half, double: anytime 1.02, 1.00.
        lns_steps: 200,

        // 1, 6: cold 1.00, 1.02.
        hopeless_gap: 3,
        // Half, double: cold 1.00, 1.00.
        area_per_unit: 4,
        first_stint: 500_000,
    }
}

/// The work that a report spends on explanations before it makes do with local reasons.
pub(crate) const REPORT_WORK: u64 = 2_000_000;
/// A report's reasons wait until they are read if the problem has more operands than this. For a proved solution, it is the
/// operands times the relaxed wishes.
pub(crate) const LARGE_REPORT: u64 = 2_000;
pub(crate) const LARGE_PROVED_REPORT: u64 = 100_000;
/// Above so many operands, `{}` prints a report's wishes without their reasons. On the roster of the `desk` benchmark
/// that has no groups, three reasons took 150 ms, and the rest of the report takes 7.
pub(crate) const TERSE_REPORT: u64 = 100_000;
/// The work that it shares out among its local reasons, in no fewer shares than `FEWEST_SHARES`.
pub(crate) const LOCAL_WORK: u64 = 2_000_000;
pub(crate) const FEWEST_SHARES: usize = 10;
/// What a local reason gets on top, to propagate each constraint and value that it starts from.
pub(crate) const LOCAL_WORK_PER_PREMISE: u64 = 500;
/// What one on a large group gets on top, which tries some thousands of values.
pub(crate) const LOCAL_WORK_FOR_TRIALS: u64 = 200_000;
