//! When a whole store is worth building. One that is small, or small beside the call's limits, is built at once. A
//! larger one waits until the improvers have done so much work that it is small beside that, so a long search still
//! ends with a proof, and a short one on a huge problem keeps its time and memory for plans.

use rustc_hash::FxHashMap;

use super::tuning;
use crate::budget::{Budget, Stopped};
use crate::lowering::estimate;
use crate::model::{Edit, Function, Node, Op, Problem};
use crate::work_list::WorkList;

#[derive(Clone, Default)]
pub(super) struct Affordance {
    /// The estimated bytes of each slot that is still to be lowered, and their sum.
    slots: FxHashMap<u32, u64>,
    bytes: u64,
    edited: WorkList,
    unseen: u32,
    /// The bytes that have been lowered, and the work that has been done in waiting for the rest.
    built: u64,
    pub waited: u64,
    /// Whether there has been a cost that is a closure on many variables. Its bound rises only as they are tried one by one.
    is_opaque: bool,
    /// Whether a test with tiny turns wants every store to wait a little.
    pub is_tested: bool,
}

impl Affordance {
    pub fn edited(&mut self, edit: Edit) {
        if let Edit::Constraint(slot) = edit
            && slot < self.unseen
        {
            self.edited.insert(slot as usize);
        }
    }

    /// If it is stopped, the next call carries on.
    pub fn follow(&mut self, problem: &Problem, budget: &mut Budget) -> Result<(), Stopped> {
        let start = budget.spent();
        while self.edited.len() > 0 || (self.unseen as usize) < problem.slot_count() {
            if budget.is_overdue(start) {
                return Err(Stopped);
            }
            let slot = self.edited.pop().map_or(self.unseen, |slot| slot as u32);
            self.unseen = self.unseen.max(slot + 1);
            let bytes =
                problem.get(slot).map_or(0, |entry| estimate(problem, &entry.formula)).min(1 << 36);
            self.is_opaque |= problem
                .get(slot)
                .is_some_and(|it| it.level > 0 && it.formula.nodes.iter().any(is_wide_closure));
            self.bytes = self.bytes + bytes - self.slots.insert(slot, bytes).unwrap_or(0);
            budget.spend(1);
        }
        Ok(())
    }

    /// Notes that the store is up to date.
    pub fn settle(&mut self) {
        self.built = self.built.max(self.bytes);
        (self.slots, self.bytes, self.waited) = Default::default();
    }

    pub fn allows_store(&self, budget: &Budget) -> bool {
        if self.is_tested {
            return self.waited >= self.work();
        }
        let (work, horizon) = (self.work(), budget.horizon());
        let size = self.bytes as f64
            / (tuning::SMALL_STORE + tuning::BYTES_PER_CONSTRAINT * self.slots.len() as u64) as f64;
        // Under a short limit, the improvers have as much time as the store will take, and have it first.
        let is_slow = work > tuning::FIRST_TURN / 4 && (1..4 * work).contains(&horizon);
        work.saturating_mul(tuning::LIMIT_PER_STORE) <= horizon
            || self.waited as f64
                >= work as f64 * (size * size - 1.0).max(if is_slow { 1.0 } else { 0.0 })
    }

    /// Whether a problem may well be proved, whatever its gap.
    pub fn is_small(&self, problem: &Problem) -> bool {
        problem.size() <= tuning::SMALL
            && (!problem.has_groups() || self.built.max(self.bytes) <= tuning::SMALL_BYTES)
            && !(self.is_opaque && problem.variable_count() > 3 * tuning::WIDE_CLOSURE)
    }

    /// The work of bringing the store up to date.
    pub fn work(&self) -> u64 {
        self.bytes / tuning::BYTES_PER_UNIT
    }

    /// Whether there is room for branch and bound to have a store too.
    pub fn allows_second_store(&self) -> bool {
        self.built <= tuning::SECOND_STORE
    }
}

fn is_wide_closure(node: &Node) -> bool {
    matches!(&node.op, Op::Call(Function::Closure(_), operands) if operands.len() > tuning::WIDE_CLOSURE)
}
