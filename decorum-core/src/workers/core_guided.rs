//! Core-guided search: Algorithm 1 with OLL's cores as its base. It proves lower bounds that outlive
//! edits, and settles easy problems and small edits on its own.

use super::incumbent::Incumbent;
use super::observer::Notice;
use super::repair::Repair;
use super::survey::survey;
use super::workbench::Workbench;
use super::{Aim, Brief, Turn, Worker};
use crate::best_first::{Base, CoreBase, Cores, Failure, Finding, FoundCore, TestResult, explore};
use crate::budget::Budget;
use crate::lowering::Mirror;
use crate::model::{Costs, Edit, Problem, Rank};
use crate::search::{Exchange, Outcome, Search};

#[derive(Clone)]
pub(crate) struct CoreGuided {
    pub workbench: Workbench<Cores>,
    /// Whether the assumptions in the store had a solution when they were last searched.
    is_solved: bool,
    repair: Option<Repair>,
}

impl CoreGuided {
    pub fn new(brief: &Brief, incumbent: &Incumbent) -> Self {
        Self { workbench: Workbench::new(brief, incumbent), is_solved: false, repair: None }
    }

    /// What the cores prove.
    pub fn bound(&self) -> &Costs {
        self.workbench.mirror.penalties.bound()
    }

    /// Takes over a proof that the incumbent is the best as far as `rank`.
    pub fn accept(&mut self, problem: &Problem, rank: Rank, incumbent: &Incumbent) {
        self.workbench.mirror.accept(problem, rank, |slot| incumbent.evaluator.cost_of(slot));
    }

    /// A repair's assumptions are in the way of everything else.
    pub fn end_repair(&mut self) {
        if let Some(repair) = self.repair.take() {
            repair.end(self.workbench.store());
        }
    }

    fn explore(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        let Brief { problem, search, bound, ceiling, .. } = turn.brief;
        let Workbench { mirror, candidate, cdcl } = &mut self.workbench;
        let (mut base, is_solved) = (CoreBase { mirror, problem, search }, &mut self.is_solved);
        // Assumptions that have been solved need no second search, unless an edit has broken the plan.
        if *is_solved && turn.incumbent.is_feasible() && base.widen() {
            *is_solved = false;
        }
        explore(&mut base, |base| {
            let Mirror { lowering, penalties: cores, .. } = &mut *base.mirror;
            turn.observer.jump(cores.changes.iter_mut().flat_map(|it| it.drain(..)));
            if has_enough(turn, cores) {
                return Ok(TestResult::Enough);
            }
            if ceiling.is_some_and(|it| it.beats(bound.max(cores.bound()))) {
                return Err(Failure::Infeasible(Vec::new()));
            }
            let conflicts = lowering.store.conflicts();
            turn.observer.statistics.configurations += 1;
            *is_solved = false;
            let (store, is_learning) = (&mut lowering.store, search == Search::Learning);
            let wishes = if is_learning { &mut cores.newly_assumed } else { &mut Vec::new() };
            let surveyed = survey(wishes, cdcl, store, budget);
            turn.observer.count(store);
            let outcome = surveyed?.map_or_else(|| turn.search(cdcl, store, budget), Ok)?;
            let effort = lowering.store.conflicts() - conflicts;
            if let Outcome::Contradictory(contradiction) = outcome {
                if !contradiction.assumptions.is_empty() {
                    turn.observer.notify(|_| {
                        Notice::Contradiction(search.blame(base.mirror, &contradiction))
                    });
                }
                let core = FoundCore::new(&contradiction, effort);
                // A better core is of no use to a search for any plan.
                return Ok(TestResult::Contradictory(
                    if is_learning && turn.incumbent.is_feasible() {
                        let Mirror { lowering, penalties: cores, .. } = &mut *base.mirror;
                        let search =
                            |store: &mut _, budget: &mut _| turn.search(cdcl, store, budget);
                        cores.study(&mut lowering.store, core, search, budget)
                    } else {
                        Finding::Core(core)
                    },
                ));
            }
            *is_solved = true;
            cores.solved(effort);
            cores.flush(lowering);
            candidate.read(lowering, &turn.incumbent.occurrences);
            turn.offer(candidate, bound.max(cores.bound()), budget)?;
            Ok(if has_enough(turn, cores) { TestResult::Enough } else { TestResult::Satisfiable })
        })?;
        let is_done = has_enough(turn, &base.mirror.penalties);
        is_done
            .then_some(())
            .ok_or(Failure::Bug("the best configuration's solution misses its bound"))
    }
}

fn has_enough(turn: &Turn, cores: &Cores) -> bool {
    match turn.brief.aim {
        Aim::Optimum => turn.incumbent.costs() == turn.brief.bound.max(cores.bound()),
        Aim::AnyPlan | Aim::Near(_) => turn.incumbent.is_feasible(),
    }
}

impl Worker for CoreGuided {
    fn work(&mut self, turn: &mut Turn, budget: &mut Budget) -> Result<(), Failure> {
        self.workbench.follow(&turn.brief, budget)?;
        if let Aim::Near(values) = turn.brief.aim {
            let begin = || Repair::begin(&mut self.workbench, turn, values);
            let repaired =
                self.repair.get_or_insert_with(begin).work(&mut self.workbench, turn, budget);
            self.is_solved = repaired.is_ok();
            return repaired;
        }
        self.end_repair();
        self.workbench.catch_up(turn);
        self.explore(turn, budget)
    }

    fn edited(&mut self, edit: Edit) -> bool {
        if let Edit::Variable { .. } = edit {
            self.end_repair();
        }
        self.workbench.edited(edit);
        true
    }

    fn prepare_copy(&mut self) -> bool {
        self.workbench.prepare_copy()
    }

    fn exchange(&mut self) -> Option<&mut Exchange> {
        Some(&mut self.workbench.cdcl.exchange)
    }
}
