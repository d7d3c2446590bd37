//! Local search: it builds a first plan, mends one that an edit has broken, and improves the incumbent.
//!
//! The annealer works on any model. Where that has tasks and resources, or rows, there is a specialist too, and the two take
//! turns, unless the specialist is enough.

use super::incumbent::Candidate;
use super::rows::Rows;
use super::scheduling::Scheduling;
use super::{Aim, Brief, Turn, Worker};
use crate::ablation;
use crate::best_first::Failure;
use crate::budget::Budget;
use crate::heuristics::{Annealer, RowSearch};
use crate::model::{Costs, Edit, Paged};

/// The work between two offers of a better plan: a fixed part, and a multiple of what the last offer took.
const OFFER_INTERVAL: u64 = 100_000;
const OFFER_SHARE: u64 = 16;

/// A turn of the specialist's or the annealer's is so much work for each operand of the problem, beside `OFFER_INTERVAL`.
const TURN_PER_OPERAND: u64 = 16;
/// Each has at least this part of the work. It is not measured.
const LEAST_SHARE: f64 = 0.125;

/// A search that knows one structure. It lasts until the next edit.
pub(super) trait Specialist: dyn_clone::DynClone + Send + Sync {
    /// It returns `Ok` once the incumbent meets the bound or, if any plan will do, once its own part has one.
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure>;

    /// Whether the annealer has nothing to add.
    fn is_enough(&self) -> bool;

    fn has_begun(&self) -> bool;

    /// Whether its first plan is under way, and whether it has given up.
    fn is_building(&self) -> bool {
        false
    }

    fn is_stuck(&self) -> bool {
        false
    }

    /// See [`Findings::run`](super::Findings::run).
    fn run(&self) -> Option<u64> {
        None
    }

    /// What it proves by counting.
    fn bound(&self) -> Option<&Costs> {
        None
    }

    /// The values that have come nearest to a plan.
    fn attempt(&self) -> Vec<(u32, i64)> {
        Vec::new()
    }

    fn tasks(&self) -> usize {
        0
    }
}

dyn_clone::clone_trait_object!(Specialist);

/// The work at which the next offer is due.
#[derive(Default)]
pub(super) struct Offers(u64);

impl Offers {
    pub fn is_due(&self, budget: &Budget) -> bool {
        budget.spent() >= self.0
    }

    /// Notes an offer that began when so much had been spent.
    pub fn note(&mut self, start: u64, budget: &Budget) {
        self.0 = budget.spent() + OFFER_INTERVAL + OFFER_SHARE * (budget.spent() - start);
    }
}

#[derive(Clone)]
pub(crate) struct LocalSearch {
    annealer: Annealer,
    /// The version of the incumbent that the annealer last had. After an edit there is none.
    known: Option<u64>,
    edits: usize,
    /// If a greedy plan breaks constraints, mending it gets as much work as building it took before
    /// the others have their turn. This is what is left of that.
    patience: Option<u64>,
    /// Whether a specialist has been looked for since the last edit.
    is_read: bool,
    specialist: Option<Box<dyn Specialist>>,
    /// How often a call has ended while rows were being read, and the last one's horizon.
    unread: (u32, u64),
    /// The work of the specialist and of the annealer, and their gains, each weighed by the work before it.
    spent: [f64; 2],
    credits: [f64; 2],
}

impl LocalSearch {
    pub fn new(brief: &Brief) -> Self {
        Self {
            annealer: Annealer::new(brief.ranking),
            known: None,
            edits: 0,
            patience: None,
            is_read: false,
            specialist: None,
            unread: (0, 0),
            spent: [0.0; 2],
            credits: [1.0; 2],
        }
    }

    /// Offers the annealer's best plan, if that is new.
    fn offer(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Some(values) = self.annealer.take_best() else { return Ok(()) };
        let mut candidate = Candidate::with(turn.incumbent, values.iter().copied());
        budget.spend(values.len() as u64 / 4);
        // The last offer of a turn is its best, and comes when the budget has run out.
        budget.unstoppable(|budget| candidate.evaluator.update(turn.brief.problem, budget));
        if turn.offer(&mut candidate, turn.brief.bound, budget)? {
            self.known = Some(turn.incumbent.version());
        }
        Ok(())
    }

    fn anneal(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Brief { problem, bound, aim, seed, .. } = turn.brief;
        self.annealer.follow(problem, budget)?;
        self.annealer.seed(seed ^ if self.specialist.is_some() { budget.spent() } else { 0 });
        let mut offers = Offers(budget.spent() + OFFER_INTERVAL);
        loop {
            let is_behind =
                self.known != Some(turn.incumbent.version()) && turn.incumbent.is_feasible();
            let can_follow = self.annealer.is_at_rest()
                || !(self.annealer.has_plan() || self.annealer.has_lifted());
            if self.known.is_none() || is_behind && can_follow {
                self.offer(turn, budget)?;
                let values = turn.incumbent.evaluator.values();
                let is_edited = self.known.replace(turn.incumbent.version()).is_none();
                let has_lifted = if !is_edited {
                    self.annealer.start_from(values);
                    false
                } else if matches!(aim, Aim::AnyPlan) {
                    self.patience = Some(problem.size());
                    self.annealer.construct(values)
                } else {
                    self.annealer.resume(values)
                };
                // With items lifted, it does not have the incumbent to fall back on.
                self.known = if has_lifted { Some(u64::MAX) } else { self.known };
            }
            let (outcome, start) = (budget.check(), budget.spent());
            let is_done = !matches!(aim, Aim::Optimum) && self.annealer.is_at_rest();
            if outcome.is_err() || is_done || offers.is_due(budget) {
                self.offer(turn, budget)?;
                offers.note(start, budget);
            }
            if is_done
                || !self.annealer.can_move()
                || matches!(aim, Aim::Optimum) && turn.incumbent.costs() == bound
            {
                return Ok(());
            }
            outcome?;
            let (is_building, start) = (self.annealer.is_building(), budget.spent());
            self.annealer.advance(problem, bound.first_difference(turn.incumbent.costs()), budget);
            if let Some(left) = self.patience.filter(|_| !self.annealer.has_plan()) {
                let work = budget.spent() - start;
                self.patience =
                    if is_building { Some(left + work) } else { left.checked_sub(work) };
                if self.patience.is_none() {
                    return Ok(());
                }
            }
        }
    }

    /// Gives one turn to the one that is behind its share, and says whether that has reached the aim or given up.
    fn alternate(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<bool, Failure> {
        let (start, total) = (budget.spent(), self.spent[0] + self.spent[1]);
        let share = (self.credits[0] / (self.credits[0] + self.credits[1]))
            .clamp(LEAST_SHARE, 1.0 - LEAST_SHARE);
        let open = turn
            .bound()
            .first_difference(turn.incumbent.costs())
            .filter(|_| turn.incumbent.is_feasible());
        let cost = |turn: &Turn| open.map_or(0, |rank| turn.incumbent.costs().get(rank));
        let (before, length) =
            (cost(turn), OFFER_INTERVAL + TURN_PER_OPERAND * turn.brief.problem.size());
        let is_due = |it: &dyn Specialist| {
            !it.is_stuck() && (it.is_enough() || it.is_building() || self.spent[0] <= share * total)
        };
        let specialist = self.specialist.as_mut().filter(|it| is_due(it.as_ref()));
        let side = usize::from(specialist.is_none());
        let outcome = match specialist {
            Some(it) => budget.within(if it.is_enough() { u64::MAX } else { length }, |budget| {
                it.work(turn, budget)
            }),
            None => budget.within(length, |budget| self.anneal(turn, budget)),
        };
        // A shop's plan is not one of the whole problem's while the rest has none.
        let is_stuck = self.specialist.as_ref().is_some_and(|it| it.is_stuck());
        let is_idle = side == 0 && outcome.is_ok() && (is_stuck || !turn.incumbent.is_feasible());
        self.spent[side] += (budget.spent() - start).max(if is_idle { length } else { 1 }) as f64;
        self.credits[side] += (before - cost(turn)).max(0) as f64 * total;
        match outcome {
            Ok(()) if !is_idle => Ok(true),
            Ok(()) | Err(Failure::Stopped) => Ok(budget.check().map(|()| false)?),
            Err(failure) => Err(failure),
        }
    }
}

impl Worker for LocalSearch {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Brief { problem, ranking, .. } = turn.brief;
        // Removed constraints leave their tables behind, so now and then it starts afresh.
        if self.annealer.ranking() != ranking || self.edits > 4 * problem.slot_count() + 1000 {
            *self = Self::new(&turn.brief);
        }
        // Calls that are too short to read the rows do without them.
        let is_short = self.unread.0 > 1 && budget.horizon() / 2 <= self.unread.1;
        if !self.is_read && !is_short {
            let structure = self.annealer.analyse(problem, budget)?;
            let rows = |budget: &mut Budget| {
                let rows = RowSearch::new(problem, structure, ranking, budget);
                self.unread =
                    if rows.is_ok() { (0, 0) } else { (self.unread.0 + 1, budget.horizon()) };
                rows
            };
            let scheduling = Scheduling::new(&turn.brief, structure, budget)?;
            self.specialist = match scheduling.filter(|_| ablation::is_on("scheduler")) {
                Some(scheduling) => Some(Box::new(scheduling)),
                None => budget
                    .despite_work_limit(rows)?
                    .filter(|_| ablation::is_on("rows"))
                    .map(|it| Box::new(Rows::new(it)) as _),
            };
            (self.is_read, self.spent) = (true, [0.0; 2]);
        }
        let Some(specialist) = &self.specialist else {
            let outcome = self.anneal(turn, budget);
            turn.findings.run = Some(self.annealer.run());
            return outcome;
        };
        turn.findings.bound = specialist.bound().cloned();
        loop {
            let outcome = self.alternate(turn, budget);
            turn.findings.run = self.specialist.as_ref().and_then(|it| it.run());
            if outcome? {
                return Ok(());
            }
        }
    }

    fn edited(&mut self, edit: Edit) -> bool {
        self.annealer.edited(edit);
        (self.known, self.edits, self.patience) = (None, self.edits + 1, None);
        (self.is_read, self.specialist) = (false, None);
        // A call with no horizon may have been stopped just for this edit.
        self.unread.0 *= u32::from(self.unread.1 > 0);
        true
    }

    fn annealer(&mut self) -> Option<&mut Annealer> {
        self.known.map(|_| &mut self.annealer)
    }

    fn prepare_copy(&mut self) -> bool {
        self.known.is_some()
            || self.specialist.as_ref().is_some_and(|it| it.has_begun() && !it.is_building())
    }

    fn attempts(&self, values: &Paged<i64>) -> Vec<Paged<i64>> {
        let scheduled = self
            .specialist
            .iter()
            .filter(|it| it.has_begun())
            .map(|it| it.attempt())
            .filter(|it| !it.is_empty())
            .map(|it| {
                let mut values = values.clone();
                it.into_iter().for_each(|(var, value)| values.set(var as usize, value));
                values
            });
        scheduled.chain(self.annealer.attempt().map(|it| it.iter().copied().collect())).collect()
    }

    fn tasks(&self) -> usize {
        self.specialist.as_ref().map_or(0, |it| it.tasks())
    }
}
