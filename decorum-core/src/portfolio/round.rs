//! Who works in a round, and how much. The *provers* are core-guided search and branch and bound, and
//! the *improvers* local search and LNS.
//!
//! Work is counted, not timed, which keeps the answer the same on every run. Rounds grow, and a call
//! that is stopped leaves the rest of its round to the next.

use std::cmp::Ordering;

use super::batch::Job;
use super::call::Call;
use super::crew::{Crew, Kind};
use super::tuning;
use crate::model::{Costs, Rank};
use crate::sorting::Arrange;
use crate::workers::Findings;

#[derive(Clone, Debug)]
pub(super) struct Round {
    /// The work of the side that gets the most, proving or improving.
    length: u64,
    /// The opening is a short round of the two provers.
    pub is_opening: bool,
    /// Whether only one thread runs: in the opening and, unless the problem is large enough for local
    /// search to have begun, until the lead has finished its first full turn.
    may_be_easy: bool,
    /// Whether the provers wait for a store, and whether LNS has nothing to free.
    is_waiting: bool,
    is_all_lists: bool,
    threads: usize,
    most_copies: usize,
    /// Those that are not finished. One thread takes them in order, and several take them together.
    jobs: Vec<Job>,
    /// The work for improving, in eighths of that for proving, and local search's eighths of it.
    improving: u64,
    pub annealing: u64,
    /// From this length on, the improvers have had their chance, and most of the work goes to a proof.
    sprint: u64,
    /// The cores' sixteenths of the work for proving, and the least that they are to have.
    proving: u64,
    least_proving: u64,
    /// What branch and bound last found.
    bounded: Findings,
    /// The improvers' work up to their last gain, and since.
    fruitful: u64,
    barren: u64,
    /// The bound before the round, and what local search and LNS have gained in it.
    bound: Costs,
    gains: [i128; 2],
    /// The run that local search is in, and its last gain with the run that it was in then.
    run: Option<u64>,
    last_run: (Option<u64>, i128),
}

impl Round {
    /// A problem that is known to be hard has no opening. Its improvers go first, and local search
    /// has the eighths of their work that it last had.
    pub fn first(call: &Call, most_copies: usize, annealing: Option<u64>) -> Self {
        let (is_hard, is_small) =
            (annealing.is_some(), call.crew.affordance.is_small(call.brief.problem));
        let mut round = Self {
            length: call.turn,
            is_opening: !is_hard,
            may_be_easy: !is_hard,
            is_waiting: call.crew.is_waiting(),
            is_all_lists: call.brief.problem.is_all_lists(),
            threads: call.threads,
            most_copies,
            jobs: Vec::new(),
            improving: if is_hard {
                tuning::MOST_IMPROVING
            } else if call.is_hurried || call.crew.tasks() >= tuning::MANY_TASKS {
                tuning::HURRIED_IMPROVING
            } else if is_small {
                tuning::FIRST_IMPROVING
            } else {
                tuning::FIRST_IMPROVING * call.threads.min(2) as u64
            },
            annealing: annealing.unwrap_or(tuning::FIRST_ANNEALING),
            sprint: if is_small { call.turn.saturating_mul(tuning::SPRINT) } else { u64::MAX },
            proving: 14,
            least_proving: tuning::FIRST_PROVING,
            bounded: Findings::default(),
            fruitful: call.turn / if is_hard { 1 } else { 4 },
            barren: 0,
            bound: call.crew.bound().clone(),
            gains: [0; 2],
            run: None,
            last_run: (None, 0),
        };
        if is_hard {
            round.plan();
            round.jobs.arrange_by_key(|job| job.kind.is_prover());
        } else {
            round.jobs = [Kind::CoreGuided, Kind::BranchAndBound]
                .map(|it| Job::new(it, 0, call.opening()))
                .into();
        }
        round
    }

    /// The jobs of the next batch.
    pub fn due(&mut self, call: &Call) -> &mut [Job] {
        self.jobs.retain(|job| !job.is_filler());
        self.may_be_easy &=
            self.is_opening || !(call.is_hurried || call.crew.has(Kind::LocalSearch));
        if self.may_be_easy {
            self.jobs[0].due = self.jobs[0].left();
            return &mut self.jobs[..1];
        }
        if self.threads == 1 {
            // They take turns, so that each is near the end of its part whenever a limit comes.
            let part = |job: &Job| job.done as f64 / job.length as f64;
            let next = (0..self.jobs.len())
                .min_by(|&a, &b| part(&self.jobs[a]).total_cmp(&part(&self.jobs[b])))
                .unwrap_or(0);
            self.jobs[next].due = self.jobs[next].left().min(call.turn);
            return &mut self.jobs[next..=next];
        }
        let slice = call.slice(self.length);
        let (threads, longest) = (self.threads as u64, self.jobs.iter().map(Job::left).max());
        let total: u64 = self.jobs.iter().map(|job| load(job.kind, job.left())).sum();
        // All end together, but for those whose part would be too short to be of use.
        let batches = total.div_ceil(threads).max(longest.unwrap_or(1)).div_ceil(slice);
        for job in &mut self.jobs {
            job.due = job.left().div_ceil(batches).max(job.left().min(slice / 4));
        }
        self.fill_threads();
        &mut self.jobs
    }

    /// Gives the threads that would be idle in this batch to copies of the busier prover.
    fn fill_threads(&mut self) {
        let provers = self.jobs.iter().filter(|job| job.kind.is_prover());
        let Some(&Job { kind, due, .. }) = provers.max_by_key(|job| job.due) else { return };
        let taken = self.jobs.iter().map(|job| load(job.kind, job.due)).sum();
        let mut spare = (due * self.threads as u64).saturating_sub(taken);
        for copy in 1..self.most_copies {
            if spare <= due / 4 {
                break;
            }
            self.jobs.push(Job::new(kind, copy, spare.min(due)));
            spare -= spare.min(due);
        }
    }

    /// Takes note of a batch, and plans the next round if that has ended this one.
    pub fn advance(&mut self, crew: &Crew, costs: &Costs) {
        let bound = crew.bound();
        // If a worker has nothing to try, nor have its copies.
        let idle: Vec<_> = self.jobs.iter().filter(|it| it.is_over).map(|it| it.kind).collect();
        for job in self.jobs.extract_if(.., |it| it.left() == 0 || idle.contains(&it.kind)) {
            self.barren += if job.kind.is_prover() { 0 } else { job.done };
            match job.kind {
                Kind::BranchAndBound if job.copy == 0 => self.bounded = job.findings,
                Kind::CoreGuided => self.may_be_easy &= self.is_opening,
                Kind::LocalSearch => {
                    self.gains[0] += job.gain;
                    self.run = if job.copy == 0 { job.findings.run } else { self.run };
                }
                Kind::Lns => self.gains[1] += job.gain,
                _ => {}
            }
        }
        // A prover that has all but closed the gap need not wait for the others' turns.
        let is_closing = !self.is_opening
            && self
                .gap_and_rise(bound, costs)
                .is_some_and(|(_, gap, rise)| tuning::IN_SIGHT * gap <= rise);
        self.jobs.retain(|job| !job.is_filler() && !is_closing);
        if self.jobs.is_empty() {
            self.turn_over(crew, costs);
        }
    }

    /// Shares out the next round by how this one went.
    fn turn_over(&mut self, crew: &Crew, costs: &Costs) {
        let bound = crew.bound();
        let (is_stuck, was_opening) = (*bound == self.bound, std::mem::take(&mut self.is_opening));
        if !was_opening {
            self.rebalance(bound, costs);
            self.length = (self.length + (self.length * tuning::GROWTH).div_ceil(100)).min(1 << 40);
        }
        self.bound.clone_from(bound);
        self.is_waiting = crew.is_waiting();
        self.weigh_provers(crew.cores_bound(), costs);
        // Cores that have got nowhere in a whole round keep no more than half.
        if is_stuck && !was_opening {
            self.proving = self.proving.min(tuning::STUCK_PROVING);
        }
        self.plan();
        // A relaxation that has been begun may settle the matter once it is solved, so it goes first.
        // If the opening has proved nothing, a better plan is the likelier way to the bound.
        if self.bounded.is_relaxing {
            self.jobs.arrange_by_key(|job| job.kind != Kind::BranchAndBound);
        } else if is_stuck && was_opening {
            self.jobs.arrange_by_key(|job| job.kind.is_prover());
        }
    }

    /// The strongest rank that is open, its gap, and how far the bound has risen in this round.
    fn gap_and_rise(&self, bound: &Costs, costs: &Costs) -> Option<(Rank, i128, i128)> {
        let rank = bound.first_difference(costs)?;
        Some((rank, costs.get(rank) - bound.get(rank), bound.get(rank) - self.bound.get(rank)))
    }

    /// Shares the round out among the kinds, and each kind's share among its copies.
    fn plan(&mut self) {
        if self.sprint < u64::MAX {
            self.improving = self.improving.min(tuning::SMALL_IMPROVING);
        }
        if self.length >= self.sprint && self.barren > self.fruitful / 2 {
            self.improving = self.improving.min(tuning::FIRST_IMPROVING);
        }
        self.annealing = if self.is_all_lists { 8 } else { self.annealing };
        // A share of 64 is the round's length, unless the improvers have more than that together.
        let shares = [
            (Kind::CoreGuided, 5 * self.proving),
            (Kind::BranchAndBound, 5 * (16 - self.proving)),
            (Kind::LocalSearch, self.improving * self.annealing),
            (Kind::Lns, self.improving * (8 - self.annealing)),
        ];
        let shares = &shares[if self.is_waiting { 2 } else { 0 }..];
        let total: u64 = shares.iter().map(|&(kind, share)| load(kind, share)).sum();
        let threads = self.threads as u64;
        for &(kind, share) in shares.iter().filter(|it| it.1 > 0) {
            let length = self.length * share / (8 * self.improving.max(8));
            if kind.is_prover() {
                self.jobs.push(Job::new(kind, 0, length.max(1)));
                continue;
            }
            // One long run ends lower than two short ones, so a copy fills a thread before there is another.
            let (mut left, filled) = (length * threads.div_ceil(2), load(kind, share) * threads);
            let most = (u128::from(left) * u128::from(total)).div_ceil(filled.into()) as u64;
            for copy in 0..self.most_copies {
                self.jobs.push(Job::new(kind, copy, left.min(most).max(1)));
                left -= left.min(most);
                if left <= most / 8 {
                    break;
                }
            }
        }
    }

    /// The more the cores have closed of the gap that branch and bound leaves, the more work they get.
    /// While they have had little, they get more than that.
    fn weigh_provers(&mut self, by_cores: &Costs, costs: &Costs) {
        let (Some(rank), Some(other)) = (by_cores.first_difference(costs), &self.bounded.bound)
        else {
            return;
        };
        let [ours, theirs] =
            [by_cores, other].map(|bound| (costs.get(rank) - bound.get(rank)) as f64);
        let is_far_behind = ours > 2.0 * theirs;
        let earned = (tuning::EARNED_PROVING * (1.0 - ours / theirs)) as u64;
        self.proving = if is_far_behind { 1 } else { earned.clamp(self.least_proving, 15) };
        self.least_proving = (self.least_proving / 2).max(2);
    }

    /// Gives more of the next round to whoever did well in this one.
    fn rebalance(&mut self, bound: &Costs, costs: &Costs) {
        let [mut annealed, improved] = std::mem::take(&mut self.gains);
        // A run has nothing to show while it is hot, and is taken to be as good as the last.
        if annealed > 0 {
            self.last_run = (self.run, annealed);
        } else if self.run.zip(self.last_run.0).is_some_and(|(now, then)| now <= then + 1) {
            annealed = self.last_run.1;
        }
        let Some((rank, gap, rise)) = self.gap_and_rise(bound, costs) else { return };
        // On a small problem, gains that would take many rounds to close the gap do not hold up a proof.
        let is_creeping =
            self.length >= self.sprint && 2 * tuning::IN_SIGHT * (annealed + improved) < gap;
        let [annealed, improved] = if is_creeping { [0; 2] } else { [annealed, improved] };
        // A proof is in sight if the bound would soon close the gap at this pace, or if that is narrow and the improvers are done.
        let is_narrow = tuning::IN_SIGHT * gap <= bound.get(rank).abs()
            && annealed + improved == 0
            && self.barren > self.fruitful;
        let in_sight = gap <= tuning::IN_SIGHT * rise || is_narrow;
        if annealed + improved > 0 {
            self.fruitful += std::mem::take(&mut self.barren);
        }
        self.improving = match (in_sight, annealed + improved > 0) {
            (true, false) => (self.improving / 2).clamp(1, 4),
            (true, true) => self.improving.min(tuning::FIRST_IMPROVING),
            (false, true) => (self.improving * 4).min(tuning::MOST_IMPROVING),
            // They keep their share for as long again as their gains have taken.
            (false, false) if self.barren < self.fruitful => self.improving,
            (false, false) => {
                (self.improving / (2 * self.barren / self.fruitful.max(1)).max(2)).max(2)
            }
        };
        // Each one's gain counts for the work that it had.
        let share = i128::from(self.annealing);
        self.annealing = match (annealed * (8 - share)).cmp(&(improved * share)) {
            Ordering::Greater => (self.annealing + 2).min(7),
            Ordering::Less => self.annealing.saturating_sub(2).max(1),
            Ordering::Equal => self.annealing.clamp(2, 6),
        };
    }
}

/// Some work of a kind of worker, in units of a prover's that take as long.
fn load(kind: Kind, work: u64) -> u64 {
    if kind.is_prover() { work } else { work * tuning::IMPROVER_SLOWNESS / 100 }
}
