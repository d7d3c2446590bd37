//! Model rotation (Marques-Silva and Lynce, 2011; with revisits as by Wieringa, 2012).
//!
//! An assignment that breaks just one member of a conflict proves that this member is needed. A
//! change of one variable that mends it often breaks just one other, which is then needed too. So
//! one search can settle a whole chain of precedences, where each link would take its own.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::model::{Formula, IntSet, Problem, Scratch};
use crate::sorting::Arrange;

/// The conditions of a conflict, each known by its place.
#[derive(Clone, Default)]
pub(super) struct Rotation {
    conditions: Vec<Formula>,
    /// Each variable's value, and the places of the conditions on it.
    variables: FxHashMap<u32, (i64, Vec<usize>)>,
    scratch: Scratch,
}

/// A variable's new value, and the one condition that is broken with it.
struct Reassignment {
    var: u32,
    value: i64,
    broken: usize,
}

enum RotationStep {
    Make(Reassignment),
    /// Gives a variable this value back.
    Undo(u32, i64),
}

impl Rotation {
    pub fn add(&mut self, condition: Formula) {
        for var in condition.variables() {
            self.variables.entry(var).or_default().1.push(self.conditions.len());
        }
        self.conditions.push(condition);
    }

    /// `value_of` breaks `first`, and no other condition that `is_active`. `found` is told of others
    /// that can be broken alone, and says whether that is news. Each piece of news buys `worth` more
    /// work, which is what a search for it would take.
    pub fn explore(
        &mut self,
        problem: &Problem,
        (first, value_of): (usize, impl Fn(u32) -> i64),
        is_active: &[bool],
        (mut found, worth): (impl FnMut(usize) -> bool, u64),
        budget: &mut Budget,
    ) {
        self.variables.iter_mut().for_each(|(&var, (value, _))| *value = value_of(var));
        let (mut steps, mut made) = (Vec::new(), FxHashSet::default());
        let (mut broken, mut limit) = (first, budget.spent() + worth);
        loop {
            for var in self.conditions[broken].variables() {
                for value in self.trials(problem.domain(var), var, broken, budget) {
                    if budget.spent() > limit || budget.check().is_err() {
                        return;
                    }
                    let next = self.broken_alone(var, value, is_active, budget);
                    let next = next.filter(|&next| made.insert((broken, var, next)));
                    steps.extend(
                        next.map(|broken| RotationStep::Make(Reassignment { var, value, broken })),
                    );
                }
            }
            broken = loop {
                match steps.pop() {
                    None => return,
                    Some(RotationStep::Undo(var, value)) => drop(self.set(var, value)),
                    Some(RotationStep::Make(Reassignment { var, value, broken })) => {
                        steps.push(RotationStep::Undo(var, self.set(var, value)));
                        break broken;
                    }
                }
            };
            limit += if found(broken) { worth } else { 0 };
        }
    }

    /// Gives the old value.
    fn set(&mut self, var: u32, value: i64) -> i64 {
        std::mem::replace(&mut self.variables.entry(var).or_default().0, value)
    }

    /// The values to try, nearest first: the variable's neighbours, and those around each point
    /// where a comparison in the condition would turn if it were linear.
    fn trials(&mut self, domain: &IntSet, var: u32, place: usize, budget: &mut Budget) -> Vec<i64> {
        let (condition, now) = (&self.conditions[place], self.variables[&var].0);
        let around = |point: i128| {
            let clamp = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            let above = [point, point + 1].map(|it| domain.at_or_above(clamp(it)));
            let below = [point, point - 1].map(|it| domain.at_or_below(clamp(it)));
            above.into_iter().chain(below).flatten().filter(move |&value| value != now)
        };
        let mut trials: Vec<_> = around(now.into()).collect();
        let Some(&next) = trials.first() else { return trials };
        let [here, there] = [now, next].map(|value| {
            condition
                .gaps(|it| if it == var { value } else { self.variables[&it].0 }, &mut self.scratch)
        });
        budget.spend(2 * condition.operands().count() as u64);
        for (here, there) in here.into_iter().zip(there).filter_map(|(a, b)| a.zip(b)) {
            let distance = here.checked_mul(i128::from(next) - i128::from(now));
            let step = distance.and_then(|distance| distance.checked_div(here - there));
            trials.extend(
                step.into_iter()
                    .flat_map(|it| around(it.saturating_add(now.into()).clamp(-1 << 64, 1 << 64))),
            );
        }
        trials.arrange_by_key(|&value| (value.abs_diff(now), value));
        trials.dedup();
        trials
    }

    /// The only active condition on a variable that a value for it would break.
    fn broken_alone(
        &mut self,
        var: u32,
        value: i64,
        is_active: &[bool],
        budget: &mut Budget,
    ) -> Option<usize> {
        let value_of = |it: u32| if it == var { value } else { self.variables[&it].0 };
        let places = self.variables[&var].1.iter().copied().filter(|&place| is_active[place]);
        let mut broken = places.filter(|&place| {
            budget.spend(self.conditions[place].operands().count() as u64);
            self.conditions[place].evaluate(value_of, &mut self.scratch) == 0
        });
        broken.next().filter(|_| broken.next().is_none())
    }
}
