//! Lower bounds on a makespan: the longest chain of precedences, and the work that some resources must do between them,
//! with the least time before and after it (Carlier, 1987).

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::{Lag, Makespan, NEVER, Resource, Shop, Table, Use};
use crate::budget::Budget;
use crate::model::Costs;

/// The most work on sets of resources, of which the smallest come first, and the most makespans.
const MOST_WORK: u64 = 400_000;
const MOST_MAKESPANS: usize = 4;

/// A task that is on one of some resources under each of its options.
struct Load {
    resources: SmallVec<[u32; 2]>,
    /// The earliest that it begins there, the least of its length times its demand, and the least from its end to the makespan.
    head: i64,
    work: i128,
    tail: i64,
}

impl Shop {
    /// The earliest start of each task by the precedences alone. `order` has each after its predecessors.
    pub fn heads(&self, order: &[u32]) -> Vec<i64> {
        let mut heads = Vec::from_iter(self.tasks.iter().map(|it| it.earliest));
        for &task in order {
            for it in &self.task(task).leaders {
                heads[task as usize] = heads[task as usize]
                    .max(heads[it.from as usize] + self.least(&it.lags, Lag::least));
            }
        }
        heads
    }

    /// Raises each task's tail, the least time from its start to some end, by those of the tasks that follow it.
    pub fn pass_tails(&self, order: &[u32], tails: &mut [i64]) {
        for &task in order.iter().rev() {
            for it in &self.task(task).leaders {
                let tail = tails[task as usize] + self.least(&it.lags, Lag::least);
                tails[it.from as usize] = tails[it.from as usize].max(tail);
            }
        }
    }

    /// What every solution costs beyond the least that each of its costs can be.
    pub fn cost_of_work(&self, budget: &mut Budget) -> Costs {
        let (order, mut rise) = (self.order_by(|_| ()), Costs::default());
        let heads = self.heads(&order);
        for makespan in self.makespans.iter().filter(|it| it.is_chief).take(MOST_MAKESPANS) {
            let beyond =
                self.least_makespan(makespan, &order, &heads, budget) - i128::from(makespan.least);
            rise.add(
                makespan.rank,
                beyond.max(0).saturating_mul(makespan.weight).min(i64::MAX.into()),
            );
        }
        rise
    }

    fn least_makespan(
        &self,
        makespan: &Makespan,
        order: &[u32],
        heads: &[i64],
        budget: &mut Budget,
    ) -> i128 {
        let (mut tails, mut ends) = (vec![NEVER; self.tasks.len()], vec![None; self.tasks.len()]);
        for (task, lags) in &makespan.ends {
            ends[*task as usize] = Some(lags);
            tails[*task as usize] = tails[*task as usize].max(self.least(lags, Lag::least));
        }
        self.pass_tails(order, &mut tails);
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for task in (0..self.tasks.len()).filter(|&it| tails[it] > NEVER / 2) {
            for load in self.loads(task, heads[task], &tails, ends[task]) {
                sets.entry((load.resources.len(), load.resources.clone())).or_default().push(load);
            }
        }
        let mut bound =
            heads.iter().zip(&tails).map(|(head, tail)| i128::from(head + tail)).max().unwrap_or(0);
        let machines = (0..self.resources.len() as u32)
            .filter(|&it| self.resources[it as usize].capacity.is_none());
        let machines = SmallVec::from_iter(machines);
        let limit = budget.spent() + MOST_WORK;
        for set in [&machines].into_iter().chain(sets.keys().map(|it| &it.1)) {
            if budget.spent() > limit {
                break;
            }
            let is_inside = |other: &[u32]| other.iter().all(|it| set.binary_search(it).is_ok());
            let loads =
                Vec::from_iter(sets.iter().filter(|it| is_inside(&it.0.1)).flat_map(|it| it.1));
            budget.spend((sets.len() + 4 * loads.len()) as u64);
            bound = bound.max(self.least_span(set, loads).unwrap_or(bound));
        }
        bound
    }

    /// A task's loads on each resource that it always needs, or else on the machines that it chooses among.
    fn loads(&self, task: usize, head: i64, tails: &[i64], end: Option<&Table<Lag>>) -> Vec<Load> {
        let (mut loads, own) = (Vec::new(), &self.tasks[task]);
        for table in &own.needs {
            // What follows the task by a table on the same choices is known for each cell.
            let mut tails_by_cell = table.map(|_| tails[task]);
            let followers =
                own.followers.iter().flat_map(|&it| self.task(it).leaders.iter().take(8));
            let followers = followers
                .filter(|it| it.from as usize == task)
                .map(|it| (&it.lags, tails[it.to as usize]));
            for (lags, tail) in followers.chain(end.zip(Some(0))) {
                let cells = tails_by_cell
                    .cells
                    .iter_mut()
                    .zip(&lags.cells)
                    .take_while(|_| lags.choices == table.choices);
                cells.for_each(|(cell, lag)| *cell = (tail + lag.least()).max(*cell));
            }
            let cells = Vec::from_iter(self.allowed(table).zip(self.allowed(&tails_by_cell)));
            let load = |is_meant: &dyn Fn(&Use) -> bool| {
                let mut load = Load {
                    resources: SmallVec::new(),
                    head: i64::MAX,
                    work: i128::MAX,
                    tail: i64::MAX,
                };
                for &(uses, &tail) in &cells {
                    let stay = uses.iter().find(|it| is_meant(it))?;
                    load.resources.push(stay.resource);
                    load.head = load.head.min(head + stay.offset);
                    load.work =
                        load.work.min(i128::from(stay.length.least()) * i128::from(stay.demand));
                    load.tail = load.tail.min(tail - stay.offset - stay.length.least());
                }
                load.resources.sort_unstable();
                load.resources.dedup();
                // With pauses or a releaser, it does not end its least length after its start.
                cells
                    .iter()
                    .flat_map(|it| it.0)
                    .all(|it| it.length.work == 0 && !it.is_held)
                    .then_some(load)
            };
            let before = loads.len();
            loads.extend(
                cells[0].0.iter().filter_map(|first| load(&|it| it.resource == first.resource)),
            );
            let is_machine = |it: &Use| self.resources[it.resource as usize].capacity.is_none();
            if loads[before..]
                .iter()
                .all(|it| self.resources[it.resources[0] as usize].capacity.is_some())
            {
                loads.extend(load(&is_machine));
            }
        }
        loads
    }

    /// The least makespan that lets some resources do some loads. For each head, and for each tail, it counts the loads
    /// that have at least that.
    fn least_span(&self, set: &[u32], mut loads: Vec<&Load>) -> Option<i128> {
        let capacity = |&it: &u32| {
            let Resource { capacity, .. } = self.resources[it as usize];
            i128::from(capacity.unwrap_or(1))
        };
        let (capacity, mut bound) =
            (Some(set.iter().map(capacity).sum::<i128>()).filter(|&it| it > 0)?, None);
        for key in [|it: &&Load| it.head, |it: &&Load| it.tail] {
            loads.sort_unstable_by_key(key);
            let (mut work, mut head, mut tail) = (0_i128, i64::MAX, i64::MAX);
            for load in loads.iter().rev() {
                (work, head, tail) =
                    (work.checked_add(load.work)?, head.min(load.head), tail.min(load.tail));
                bound = bound.max(Some(i128::from(head + tail) + (work + capacity - 1) / capacity));
            }
        }
        bound
    }
}
