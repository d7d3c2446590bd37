//! The values that are part of some solution of a configuration: global inverse consistency, kept up from
//! click to click (Bessiere, Fargier and Lecoutre, 2013).
//!
//! Each solution is a *witness* for one value of every variable, and stays one until a new constraint breaks
//! it. A value that is refuted stays so until a constraint goes. Only the other values need a search.

use rustc_hash::FxHashMap;

use super::anchor::Anchor;
use crate::best_first::Failure;
use crate::budget::{Budget, Stopped};
use crate::deductions::State;
use crate::lowering::{Mirror, PenaltyList, Purpose};
use crate::lp::Lp;
use crate::model::{Edit, Formula, IntSet, Node, Op, Operand, Paged, Problem, Ranking, Scratch};
use crate::portfolio::tuning;
use crate::search::{Cdcl, Outcome, Search};
use crate::sorting::Arrange;
use crate::work_list::WorkList;
use crate::workers::Incumbent;

/// The most witnesses that are kept, and the most values in all of them.
const MOST_WITNESSES: usize = 4096;
const MOST_VALUES: usize = 1 << 22;
/// One search looks for any of so many values of a variable.
const BATCH: usize = 64;
/// The work of each search in the first round. It grows from round to round, so that under a limit a hard
/// value does not hold up the easy ones. The tests' problems are tiny, and are to take several.
const FIRST_ROUND: u64 =
    if cfg!(all(feature = "self-check", debug_assertions)) { 10 } else { 100_000 };

/// What is known of a variable's values. The others are in no solution.
#[derive(Clone, Debug)]
pub(crate) struct ValueSets {
    pub possible: IntSet,
    pub undecided: IntSet,
}

struct Witness {
    values: Paged<i64>,
    /// It satisfies every constraint that has not been edited after this tick.
    checked: u64,
    /// The slot of a constraint that it breaks, unless that has been edited after this tick.
    broken: Option<(u32, u64)>,
    last_used: u64,
}

/// A variable that is asked about.
struct AskedVariable {
    var: u32,
    /// Its values that are not known to be refuted, and for each whether it is possible.
    values: Vec<i64>,
    verdicts: Vec<Option<bool>>,
}

impl AskedVariable {
    /// Says whether that is news.
    fn settle(&mut self, value: i64, is_possible: bool) -> bool {
        self.values
            .binary_search(&value)
            .is_ok_and(|it| self.verdicts[it].replace(is_possible).is_none())
    }

    fn with(&self, verdict: Option<bool>) -> impl Iterator<Item = i64> {
        self.values.iter().zip(&self.verdicts).filter(move |it| *it.1 == verdict).map(|it| *it.0)
    }
}

pub(crate) struct InverseConsistency {
    /// It has required constraints alone.
    problem: Problem,
    mirror: Mirror<PenaltyList>,
    cdcl: Cdcl<Lp>,
    /// It is made once a search has been hard.
    anchor: Option<Anchor>,
    /// The values that each search starts from, and the variables that may have strayed from them. Without
    /// them it starts from the last solution.
    start: Option<Paged<i64>>,
    strayed: WorkList,
    /// The store's reference, which the user's formulas check where it changes.
    reference: Incumbent,
    /// The variables whose values in that have not been heard.
    unheard: WorkList,
    witnesses: Vec<Witness>,
    refuted: FxHashMap<u32, IntSet>,
    /// It goes up with each configuration.
    tick: u64,
    /// When each slot was last edited, and the slots in use, last edited first.
    edited: Vec<u64>,
    newest: Vec<u32>,
    scratch: Scratch,
}

impl Default for InverseConsistency {
    fn default() -> Self {
        let problem = Problem::default();
        Self {
            mirror: Mirror::new(&problem, Purpose::Feasibility, Ranking::Weighted),
            problem,
            cdcl: Cdcl::default(),
            anchor: None,
            start: None,
            strayed: WorkList::default(),
            reference: Incumbent::default(),
            unheard: WorkList::default(),
            witnesses: Vec::new(),
            refuted: FxHashMap::default(),
            tick: 0,
            edited: Vec::new(),
            newest: Vec::new(),
            scratch: Scratch::default(),
        }
    }
}

impl InverseConsistency {
    /// Changes over to another configuration of the same problem.
    pub fn follow(&mut self, configuration: Problem) {
        (self.tick, self.start) = (self.tick + 1, None);
        self.edited.resize(configuration.slot_count(), 0);
        for edit in self.problem.edits_to(&configuration, &Paged::default()) {
            self.mirror.edited(edit);
            self.reference.edited(edit);
            match edit {
                Edit::Constraint(slot) => {
                    self.edited[slot as usize] = self.tick;
                    if self.problem.get(slot).is_some() {
                        self.refuted.clear();
                    }
                }
                Edit::Variable { var, .. } => {
                    for Witness { values, .. } in &mut self.witnesses {
                        if let Some(&value) = values.get(var as usize) {
                            values.set(var as usize, configuration.domain(var).fit(value));
                        }
                    }
                }
            }
        }
        for Witness { values, .. } in &mut self.witnesses {
            let new = &configuration.domains()[values.len()..];
            new.iter().for_each(|domain| values.push(domain.starting_value()));
        }
        self.newest = configuration.iter().map(|entry| entry.id().slot).collect();
        self.newest.arrange_by_key(|&slot| std::cmp::Reverse(self.edited[slot as usize]));
        self.problem = configuration;
    }

    /// Sorts the values of `vars`, which are in ascending order, as far as the budget allows. `solution` is one of the configuration.
    pub fn sort_values(
        &mut self,
        vars: &[u32],
        solution: Paged<i64>,
        budget: &mut Budget,
    ) -> Result<Vec<ValueSets>, Failure> {
        let column = |&var: &u32| {
            let (domain, refuted) = (self.problem.domain(var), self.refuted.get(&var));
            let values: Vec<_> =
                domain.values().filter(|&it| refuted.is_none_or(|set| !set.contains(it))).collect();
            AskedVariable { var, verdicts: vec![None; values.len()], values }
        };
        let mut columns: Vec<_> = vars.iter().map(column).collect();
        let mut witnesses = std::mem::take(&mut self.witnesses);
        witnesses.push(Witness {
            values: solution.clone(),
            checked: self.tick,
            broken: None,
            last_used: 0,
        });
        witnesses.iter_mut().for_each(|witness| _ = self.hear(witness, &mut columns));
        witnesses.retain(|witness| witness.last_used > 0);
        witnesses.arrange_by_key(|witness| std::cmp::Reverse(witness.last_used));
        witnesses.truncate(self.room() * 3 / 4);
        self.witnesses = witnesses;

        match self.search(&mut columns, &solution, budget) {
            Ok(()) | Err(Failure::Stopped) => {}
            Err(failure) => return Err(failure),
        }
        let sets = |column: &AskedVariable| {
            if column.verdicts.contains(&Some(false)) {
                let refuted = self.refuted.entry(column.var).or_default();
                *refuted = refuted.union(&column.with(Some(false)).collect());
            }
            ValueSets {
                possible: column.with(Some(true)).collect(),
                undecided: column.with(None).collect(),
            }
        };
        Ok(columns.iter().map(sets).collect())
    }

    /// The slots of constraints that rule out a value, if there are such.
    pub fn refutation(
        &mut self,
        var: u32,
        value: i64,
        budget: &mut Budget,
    ) -> Result<Option<Vec<u32>>, Stopped> {
        self.mirror.follow(&self.problem, budget)?;
        self.suppose(var, IntSet::range(value, value), budget, |mirror, outcome| match outcome {
            Outcome::Solved => None,
            Outcome::Contradictory(it) => Some(Search::Learning.blame(mirror, &it)),
        })
    }

    fn room(&self) -> usize {
        (MOST_VALUES / self.problem.variable_count().max(1)).min(MOST_WITNESSES)
    }

    /// Marks the values of a witness as possible, if it is still a solution, and says whether it is.
    fn hear(&mut self, witness: &mut Witness, columns: &mut [AskedVariable]) -> bool {
        if witness.broken.is_some_and(|(slot, tick)| self.edited[slot as usize] <= tick) {
            return false;
        }
        let value_of = |var: u32| witness.values[var as usize];
        let mut unchecked =
            self.newest.iter().take_while(|&&slot| self.edited[slot as usize] > witness.checked);
        let is_broken = |&&slot: &&u32| {
            self.problem.entry(slot).formula.evaluate(value_of, &mut self.scratch) == 0
        };
        witness.broken = unchecked.find(is_broken).map(|&slot| (slot, self.tick));
        if witness.broken.is_none() {
            witness.checked = self.tick;
            for column in columns {
                if column.settle(value_of(column.var), true) {
                    witness.last_used = self.tick;
                }
            }
        }
        witness.broken.is_none()
    }

    fn search(
        &mut self,
        columns: &mut [AskedVariable],
        solution: &Paged<i64>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        self.mirror.follow(&self.problem, budget)?;
        self.reference.follow(&self.problem, Ranking::Weighted, budget)?;
        (0..self.problem.variable_count()).for_each(|var| _ = self.unheard.insert(var));
        let lowering = &mut self.mirror.lowering;
        if !lowering.store.is_consistent(budget)? {
            return Err(Failure::Bug("a configuration that has a solution is inconsistent"));
        }
        for AskedVariable { var, values, verdicts } in &mut *columns {
            for (&value, verdict) in values.iter().zip(verdicts).filter(|it| it.1.is_none()) {
                *verdict = match lowering.lowered(*var) {
                    Some(it) => {
                        lowering.store.domains().holds(lowering.absence(it, value)).then_some(false)
                    }
                    None => Some(true),
                };
            }
        }
        // From a solution, a search looks only at what it changes. The first must look at every new constraint,
        // which on a large problem is more than a round allows.
        if lowering.store.suspects().count() as u64 > FIRST_ROUND / 16 {
            for (var, &value) in (0..).zip(solution.iter()) {
                lowering.suggest_declared(&self.problem, var, value);
            }
            self.cdcl.trust_reference();
            self.cdcl.solve(&mut lowering.store, &tuning::of(0).cdcl, budget)?;
        }
        let mut work = FIRST_ROUND;
        while columns.iter().any(|column| column.verdicts.contains(&None)) {
            self.drop_anchor(budget);
            for place in 0..columns.len() {
                let open: Vec<_> = columns[place].with(None).collect();
                for batch in open.chunks(BATCH) {
                    while self.try_values(columns, (place, batch), work, budget)? {}
                }
            }
            work = work.saturating_mul(4);
        }
        Ok(())
    }

    fn drop_anchor(&mut self, budget: &mut Budget) {
        self.start = self.anchor.as_mut().and_then(|it| it.find(&self.problem, budget));
        (0..self.start.as_ref().map_or(0, Paged::len)).for_each(|it| _ = self.strayed.insert(it));
    }

    /// Looks for a solution with one of those of some values that are undecided, and says if it found one.
    fn try_values(
        &mut self,
        columns: &mut [AskedVariable],
        (place, values): (usize, &[i64]),
        work: u64,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        let column = &mut columns[place];
        let is_open = |value: &i64| {
            column.values.binary_search(value).is_ok_and(|it| column.verdicts[it].is_none())
        };
        let open: IntSet = values.iter().copied().filter(is_open).collect();
        if open.bounds().is_none() {
            return Ok(false);
        }
        budget.check()?;
        let is_solved = |_: &_, outcome| matches!(outcome, Outcome::Solved);
        match budget.within(work, |it| self.suppose(column.var, open.clone(), it, is_solved)) {
            Err(Stopped) => {
                if self.anchor.is_none() {
                    self.anchor = Some(Anchor::default());
                    self.drop_anchor(budget);
                }
                return Ok(false);
            }
            Ok(false) => {
                open.values().for_each(|value| _ = column.settle(value, false));
                return Ok(false);
            }
            Ok(true) => {}
        }
        let asked = column.var;
        self.hear_reference(columns, budget);
        let Incumbent { evaluator, .. } = &self.reference;
        if !open.contains(evaluator.values()[asked as usize]) || !evaluator.is_feasible() {
            return Err(Failure::Bug("a solution breaks a required constraint"));
        }
        if self.witnesses.len() < self.room() {
            let (values, tick) = (evaluator.values().clone(), self.tick);
            self.witnesses.push(Witness { values, checked: tick, broken: None, last_used: tick });
        }
        Ok(true)
    }

    /// Marks the values of the solution just found as possible, at the cost of what differs from the last.
    fn hear_reference(&mut self, columns: &mut [AskedVariable], budget: &mut Budget) {
        let (lowering, Incumbent { evaluator, occurrences, .. }) =
            (&mut self.mirror.lowering, &mut self.reference);
        while let Some(variable) = lowering.store.take_moved() {
            lowering.declared(variable).map(|var| self.unheard.insert(var as usize));
        }
        budget.spend(self.unheard.len() as u64);
        while let Some(var) = self.unheard.pop().map(|var| var as u32) {
            let value = lowering.lowered(var).map(|it| lowering.store.reference().value(it));
            let value = value.unwrap_or_else(|| self.problem.domain(var).starting_value());
            evaluator.set(occurrences, var, value);
            self.strayed.insert(var as usize);
            if let Ok(place) = columns.binary_search_by_key(&var, |column| column.var) {
                columns[place].settle(value, true);
            }
        }
        budget.unstoppable(|budget| evaluator.update(&self.problem, budget));
    }

    /// Searches with a variable among some values, and reads the outcome before that is retracted.
    fn suppose<T>(
        &mut self,
        var: u32,
        values: IntSet,
        budget: &mut Budget,
        read: impl FnOnce(&Mirror<PenaltyList>, Outcome) -> T,
    ) -> Result<T, Stopped> {
        let among = Node { op: Op::In(Operand::Var(var), values), low: 0, high: 1, partial: false };
        let among = Formula { nodes: Box::new([among]), root: Operand::Node(0) };
        let lowering = &mut self.mirror.lowering;
        while let Some((var, start)) = self.strayed.pop().zip(self.start.as_ref()) {
            if lowering.lowered(var as u32).is_some() {
                lowering.suggest_declared(&self.problem, var as u32, start[var]);
            }
        }
        let (guard, parts) = lowering.guard((&self.problem, &among), budget)?;
        let assumption = lowering.store.assume(guard, 0);
        let outcome = self.cdcl.solve(&mut lowering.store, &tuning::of(0).cdcl, budget);
        let answer = outcome.map(|outcome| read(&self.mirror, outcome));
        let lowering = &mut self.mirror.lowering;
        lowering.store.retract(assumption.as_slice());
        lowering.release([parts]);
        lowering.store.collect_garbage();
        answer
    }
}
