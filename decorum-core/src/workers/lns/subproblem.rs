//! The store of one neighbourhood, and the search in it.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::neighbourhood::Freed;
use crate::budget::{Budget, Stopped};
use crate::lowering::{Mirror, Objective, PenaltyList, Purpose, Restriction, estimate};
use crate::lp::Lp;
use crate::model::{Evaluator, Priority, Problem, Rank, Ranking, Role};
use crate::search::{Cdcl, Descent, FirstValues, hold, try_decide};
use crate::workers::{Brief, Turn};

/// A neighbourhood whose store would take more bytes than this is too large to be of use.
const LARGEST: u64 = 16 << 20;

/// A step may have one more conflict for each so much work that its set-up took.
const WORK_PER_CONFLICT: u64 = 500;

pub(super) struct Subproblem {
    problem: Problem,
    mirror: Mirror<PenaltyList>,
    /// What its constraints cost now on each of its levels, of which the last is the goal.
    costs: Vec<i128>,
    /// The slot that each cost of the whole problem has here.
    slots: BTreeMap<u32, u32>,
}

impl Subproblem {
    /// It has the ranks up to `goal`. There is none if it is too large, or has no cost on that rank.
    pub fn new(brief: &Brief, position: &Evaluator, freed: &Freed, goal: Rank, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let Brief { problem: whole, ranking, .. } = *brief;
        let mut restriction = Restriction::new(whole, position.values(), &freed.variables, &freed.slots);
        let place = |slot: u32| ranking.place(slot, whole.entry(slot));
        let mut ranks: Vec<_> = freed.slots.iter().map(|&slot| place(slot).0).filter(|it| it.level > 0 && *it <= goal).collect();
        ranks.sort_unstable();
        ranks.dedup();
        if ranks.last() != Some(&goal) {
            return Ok(None);
        }
        let (mut costs, mut slots, mut bytes) = (vec![0; ranks.len()], BTreeMap::new(), 0);
        for &slot in &freed.slots {
            let (entry, (rank, weight)) = (whole.entry(slot), place(slot));
            let priority = match ranks.binary_search(&rank) {
                _ if entry.level == 0 => Priority::REQUIRED,
                Ok(level) => {
                    costs[level] += position.cost_of(slot);
                    Priority { level: level as u32 + 1, weight: weight as u64 }
                }
                Err(_) => continue,
            };
            let Some(own) = restriction.add(&entry.formula, entry.role, priority) else { return Ok(None) };
            slots.extend((rank == goal).then_some((slot, own)));
            bytes += estimate(&restriction.problem, &restriction.problem.entry(own).formula);
            budget.spend(std::mem::take(&mut restriction.work));
            budget.check()?;
            if bytes > LARGEST {
                return Ok(None);
            }
        }
        if freed.order.as_ref().is_some_and(|it| restriction.add(it, Role::Condition, Priority::REQUIRED).is_none()) {
            return Ok(None);
        }
        let problem = restriction.problem;
        let mut mirror = Mirror::new(&problem, Purpose::Search, Ranking::Weighted);
        for (own, &var) in (0..).zip(&freed.variables) {
            mirror.lowering.suggest_declared(&problem, own, position.values()[var as usize]);
        }
        mirror.follow(&problem, budget)?;
        Ok(Some(Self { problem, mirror, costs, slots }))
    }

    /// Searches for a solution that is no costlier. If it insists on lowering a part of the cost in a slot, the total
    /// may rise by so many mean weights.
    pub fn descend(&mut self, turn: &mut Turn, insistence: Option<(u32, f64)>, set_up: u64, random: &mut Rng, budget: &mut Budget) -> Result<Descent, Stopped> {
        let objective = Objective::up_to(&mut self.mirror, &self.problem, None);
        let (store, mut cdcl, tuning) = (&mut self.mirror.lowering.store, Cdcl::<Lp>::default(), turn.brief.tuning);
        let Some(goal) = objective.goals.get(self.costs.len() - 1) else { return Ok(Descent::default()) };
        let (mut wanted, mut start) = (Vec::new(), FirstValues::Scattered);
        if let Some((slot, rise)) = insistence {
            let paid = goal.paid(store);
            let own: Vec<_> = paid.iter().filter(|it| Some(&it.slot) == self.slots.get(&slot)).collect();
            if let Some(part) = random.choice(own) {
                let mean = paid.iter().map(|part| part.weight as f64).sum::<f64>() / paid.len() as f64;
                self.costs[objective.goals.len() - 1] += (rise * mean) as i128;
                (wanted, start) = (vec![part.lowered(store)], FirstValues::Reference);
            }
        }
        cdcl.keep_low(store, objective.amounts());
        let mut is_possible = hold(store, &wanted, budget)?;
        for (goal, &cost) in objective.goals.iter().zip(&self.costs) {
            is_possible = is_possible && try_decide(store, goal.at_most(store, cost), budget)?;
        }
        let conflicts = tuning.lns_conflicts + set_up / WORK_PER_CONFLICT;
        let descent = match is_possible {
            true => budget.within(set_up * 20 + 200_000, |it| cdcl.descend(store, goal.total, (start, random), (conflicts, &tuning.cdcl), it)),
            false => Descent { moved: false, exhausted: true },
        };
        turn.observer.count(store);
        Ok(descent)
    }

    /// The values of its variables in the last solution.
    pub fn values(&self) -> impl Iterator<Item = Option<i64>> {
        let lowering = &self.mirror.lowering;
        (0..).map(|var| Some(lowering.store.reference().value(lowering.lowered(var)?)))
    }
}
