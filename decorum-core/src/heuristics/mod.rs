//! Local search, straight on the user's formulas: a greedy first plan, and then simulated annealing
//! (Kirkpatrick, Gelatt and Vecchi, 1983) in which a required constraint may be broken at a price.
//!
//! It knows nothing of domains or nogoods, so a move costs a thousandth of a step of LNS. It works
//! on any model, and from values that break required constraints too.
//!
//! - `construction` builds a first plan, `fleet` empties lists, and `team` shares a run on lists among threads.
//! - `moves` has the operators, `selection` chooses among them, and `step` makes one move.
//! - `acceptance` and `penalties` judge it, `cooling` sets the temperature, and `best` keeps the best plan.
//! - `scheduling` and `rows` are searches of their own, for those structures.
//!
//! Its figures stand beside the code that reads them. They were chosen by regression: all were varied at
//! once, at random, in some 1,400 runs on rosters, timetables, frequency plans, packings, workshops,
//! routes, exams and seatings, and those of the penalties again in 300 runs with assignments among them.
//! A comment says so where one mattered; the others lie on a plateau.

mod acceptance;
mod best;
mod construction;
mod cooling;
mod fleet;
mod moves;
mod pace;
mod penalties;
mod rows;
mod scheduling;
mod selection;
mod step;
mod team;
#[cfg(test)]
mod tests;

use crate::analysis::{Analysis, Structure, Symmetry};
use crate::budget::{Budget, Stopped};
use crate::invariants::{Graph, Tier, tier};
use crate::model::{Edit, Paged, Problem, Rank, Ranking};
use best::Best;
use construction::{Placement, Placer};
use cooling::Cooling;
use fleet::Fleet;
pub(crate) use moves::Search;
use penalties::Penalties;
pub(crate) use rows::RowSearch;
pub(crate) use scheduling::Scheduler;
use selection::Selection;

/// So many of the graph's steps make a unit of work, which then takes 40 to 130 ns.
const STEPS_PER_UNIT: u64 = 5;
/// The steps between two looks at the budget and the temperature.
const BATCH: u64 = 8000;

#[derive(Clone)]
pub(crate) struct Annealer {
    analysis: Analysis,
    /// Whether the moves have yet to hear of a new structure.
    is_restructured: bool,
    /// Whether they have looked at the rules on lists and tours since the last edit.
    is_surveyed: bool,
    search: Search,
    selection: Selection,
    penalties: Penalties,
    best: Best,
    cooling: Cooling,
    /// What is left to do for a first plan, the next step last.
    agenda: Vec<Placement>,
    placer: Placer,
    fleet: Fleet,
    /// Its part in a team, for the present turn.
    shift: Option<team::Shift>,
    moves: u64,
}

impl Annealer {
    pub fn new(ranking: Ranking) -> Self {
        Self {
            analysis: Analysis::default(),
            is_restructured: true,
            is_surveyed: false,
            fleet: Fleet::default(),
            shift: None,
            search: Search::new(Graph::new(ranking)),
            selection: Selection::default(),
            penalties: Penalties::default(),
            best: Best::default(),
            cooling: Cooling::default(),
            agenda: Vec::new(),
            placer: Placer::default(),
            moves: 0,
        }
    }

    pub fn ranking(&self) -> Ranking {
        self.search.graph.ranking()
    }

    pub fn edited(&mut self, edit: Edit) {
        self.analysis.edited(edit);
        self.search.graph.edited(edit);
        self.best.forget();
        self.search.bulks.clear();
        self.is_surveyed = false;
        self.cooling.restart();
    }

    /// The first part of `follow`, which builds no graph.
    pub fn analyse(
        &mut self,
        problem: &Problem,
        budget: &mut Budget,
    ) -> Result<&Structure, Stopped> {
        if let Some(structure) = self.analysis.follow(problem, budget)? {
            self.search.graph.define_by(&structure.definitions);
            (self.search.structure, self.is_restructured) = (structure, true);
        }
        Ok(&self.search.structure)
    }

    /// Takes in the edits and the new variables. If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        self.analyse(problem, budget)?;
        self.search.graph.follow(problem, budget)?;
        if std::mem::take(&mut self.is_restructured) {
            self.search.bind();
            self.search.symmetry = Symmetry::find(problem, &self.search.structure).into();
            self.is_surveyed = false;
        }
        if !std::mem::replace(&mut self.is_surveyed, true) {
            self.search.survey_sequences();
            // The agenda names decisions and lists by numbers that may have changed.
            if !self.agenda.is_empty() {
                self.agenda = construction::agenda(&mut self.search);
            }
        }
        self.selection.suit(&self.search);
        if self.search.bulks.len() != self.search.graph.values.len() {
            construction::measure_bulks(&mut self.search);
        }
        Ok(())
    }

    /// Goes on from other values. It ends the present run, and a first plan that was being built.
    pub fn start_from(&mut self, values: &Paged<i64>) {
        self.adopt(values, &[]);
    }

    fn adopt(&mut self, values: &Paged<i64>, lifted: &[u32]) {
        self.best.adopt(&mut self.search.graph, values, lifted);
        self.penalties.restart(&mut self.search.graph);
        self.search.lift_times(false);
        self.agenda.clear();
        self.cooling.abandon();
        self.leave_team();
        self.fleet.abandon(&mut self.search);
        self.search.energy.restart(&mut self.search.graph);
    }

    /// Has the next steps build a plan from nothing, and says whether that begins with the groups empty. The other
    /// variables have these values until it is their turn.
    pub fn construct(&mut self, values: &Paged<i64>) -> bool {
        let lifted = construction::keys(&self.search);
        // Other constraints see these values, which must not all lean one way.
        let mut values = values.clone();
        for &var in &lifted {
            let value = self.search.graph.variables[var as usize]
                .draw(values[var as usize], &mut self.search.random);
            values.set(var as usize, value);
        }
        self.adopt(&values, &lifted);
        self.agenda = construction::agenda(&mut self.search);
        !lifted.is_empty()
    }

    /// Goes on from other values after an edit, and says whether the next steps first place the items that are new.
    pub fn resume(&mut self, values: &Paged<i64>) -> bool {
        let (known, search) = (self.best.values.len() as u32, &self.search);
        let is_unset = |var: u32| {
            values[var as usize] == search.graph.variables[var as usize].domain.starting_value()
        };
        let mut lifted = if known > 0 && values.len() > known as usize {
            construction::keys(search)
        } else {
            Vec::new()
        };
        lifted.retain(|&var| var >= known && is_unset(var));
        self.adopt(values, &lifted);
        let (tours, stops) = construction::sequences(&mut self.search);
        self.agenda = [stops, construction::places(&self.search, &lifted), tours].concat();
        !lifted.is_empty()
    }

    /// Its moves and its graph at some values, for questions about those. It keeps the first that it is given.
    pub fn at(&mut self, values: impl FnOnce() -> Paged<i64>) -> &mut Search {
        if self.best.values.is_empty() {
            self.adopt(&values(), &[]);
        }
        &mut self.search
    }

    pub fn seed(&mut self, seed: u64) {
        self.search.random.seed(seed);
    }

    /// Whether it has a plan and is between two runs, so that nothing is lost by `start_from`.
    pub fn is_at_rest(&self) -> bool {
        self.best.is_plan
            && self.agenda.is_empty()
            && self.cooling.present.is_over()
            && self.shift.is_none()
    }

    /// The number of the present run on the whole problem, or of the last.
    pub fn run(&self) -> u64 {
        self.cooling.count as u64
    }

    pub fn is_building(&self) -> bool {
        !self.agenda.is_empty()
    }

    pub fn has_lifted(&self) -> bool {
        self.search.graph.has_lifted()
    }

    pub fn has_plan(&self) -> bool {
        self.best.is_plan
    }

    /// Whether any move could change anything.
    pub fn can_move(&self) -> bool {
        !self.search.structure.subjects.is_empty()
    }

    /// The values of the best plan, if that is new.
    pub fn take_best(&mut self) -> Option<&[i64]> {
        self.best.take_news().filter(|_| self.shift.is_none_or(|it| it.place == 0))
    }

    /// The values that have come nearest to a plan since it was last given any.
    pub fn attempt(&self) -> Option<&[i64]> {
        self.best.violation.map(|_| &self.best.values[..])
    }

    /// Works for some microseconds. No rank before `open` can be improved.
    pub fn advance(&mut self, problem: &Problem, open: Option<Rank>, budget: &mut Budget) {
        let steps = BATCH.min(budget.left().saturating_mul(STEPS_PER_UNIT));
        if !self.agenda.is_empty() {
            self.build(problem, steps);
        } else if self.best.is_plan {
            let done = self.anneal(problem, open.map_or(0, tier), steps);
            let is_promising = self.search.graph.has_groups()
                && !self.search.graph.is_plan()
                && self.best.change().is_some_and(|it| it.1 < 0.0);
            self.cooling.advance(done as f64, budget.deadline(), is_promising);
        } else {
            self.search.energy.neglect_costs();
            self.penalties.rate = 1.0;
            let mut fewest = usize::MAX;
            while self.search.graph.state.work < steps && !self.best.is_plan {
                if self.search.graph.broken.len() < fewest {
                    fewest = self.search.graph.broken.len();
                    self.best.note_attempt(&self.search.graph);
                }
                self.step(problem, true);
            }
        }
        budget.spend(1 + std::mem::take(&mut self.search.graph.state.work) / STEPS_PER_UNIT);
    }

    fn build(&mut self, problem: &Problem, steps: u64) {
        self.search.energy.freeze();
        while self.search.graph.state.work < steps
            && let Some(placement) = self.agenda.pop()
        {
            placement.make(&mut self.search, &mut self.agenda, &mut self.placer);
            let price = self.search.price(problem);
            self.best.commit(&mut self.search.graph, &price);
            self.search.graph.state.work += step::STEPS_PER_MOVE;
        }
        if self.agenda.is_empty() {
            self.placer = Placer::default();
            self.search.energy.restart(&mut self.search.graph);
        }
    }

    /// It gives the steps that it has taken.
    fn anneal(&mut self, problem: &Problem, open: Tier, steps: u64) -> u64 {
        // A run on lists may take all the time, so it ends once its focus has met the bound.
        if self.search.is_mostly_lists() && self.search.energy.is_behind(open) {
            self.cooling.abandon();
        }
        if self.is_at_rest() {
            let Self { search, best, .. } = self;
            self.cooling.end(
                search.energy.size(best.change()) + search.graph.broken.len() as f64,
                search.graph.violation(),
            );
            best.restore(&mut search.graph);
            self.penalties.rest(&mut search.graph);
            self.cooling.next(search, open);
            self.fleet.begin(search);
        }
        self.cut_fleet(problem);
        let is_too_broken = self.search.graph.violation() > self.cooling.present.tolerance();
        let run = &self.cooling.present;
        self.penalties.rate =
            self.search.energy.follow(run.temperature(), is_too_broken, run.stride);
        if self.fleet.is_cutting() {
            (self.penalties.rate, self.search.energy.penalty) = (fleet::RATE, fleet::PENALTY);
        }
        self.search.energy.is_single_minded =
            !run.is_ending() && self.search.has_intricate_lists() && self.search.is_mostly_lists();
        let start = self.search.graph.state.work;
        while self.search.graph.state.work - start < steps {
            self.step(problem, is_too_broken);
        }
        self.search.graph.state.work - start
    }
}

#[cfg(any(test, feature = "self-check"))]
impl Annealer {
    /// One that is about to build a first plan, without a portfolio.
    fn alone(problem: &Problem, ranking: Ranking) -> Self {
        let (mut annealer, mut start) = (Self::new(ranking), crate::model::Evaluator::default());
        start.follow(problem, ranking);
        Budget::new(None, None, None).unstoppable(|budget| annealer.follow(problem, budget));
        annealer.construct(start.values());
        annealer
    }

    #[cfg(feature = "self-check")]
    pub fn count_moves(problem: &Problem, time: std::time::Duration) -> u64 {
        let (mut annealer, mut budget) =
            (Self::alone(problem, Ranking::Weighted), Budget::new(None, None, None));
        while !annealer.agenda.is_empty() {
            annealer.advance(problem, None, &mut budget);
        }
        let start = crate::budget::Instant::now();
        while start.elapsed() < time {
            annealer.advance(problem, None, &mut budget);
        }
        annealer.moves
    }
}
