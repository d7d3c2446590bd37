//! `no_overlap` and `cumulative`.

use std::sync::Arc;

use super::{Argument, Interval, Legs, Meaning, Mistake, Sort};
use crate::model::bounds::narrow;

/// `no_overlap`, with its changeovers.
impl Meaning for Option<Arc<Legs>> {
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        let shortfall = self.as_ref().map_or(0, |changeovers| changeovers.shortfall(values));
        overload(values, 2, 1).saturating_add(shortfall as u64)
    }

    fn check(&self, bounds: &[Interval]) -> Result<(), Mistake> {
        bounds.chunks_exact(2).try_for_each(check_task)
    }

    fn text(&self, _: Sort) -> (&'static str, Vec<Argument>) {
        let changeovers = self.iter().map(|_| Argument::Text("with changeovers".into()));
        ("no_overlap", [Argument::Tasks(2)].into_iter().chain(changeovers).collect())
    }
}

pub(super) struct SharedResource;

impl Meaning for SharedResource {
    fn violation(&self, values: &mut Vec<i64>) -> u64 {
        let capacity = values.pop().unwrap_or(0);
        overload(values, 3, capacity)
    }

    fn check(&self, bounds: &[Interval]) -> Result<(), Mistake> {
        let (tasks, mut total) = (bounds.chunks_exact(3), 0);
        let is_negative = tasks.remainder().iter().any(|capacity| capacity.0 < 0);
        for task in tasks {
            check_task(task)?;
            let (0.., most) = task[2] else { return Err(Mistake::NegativeDemand) };
            total += most;
        }
        narrow(total)?;
        if is_negative { Err(Mistake::NegativeCapacity) } else { Ok(()) }
    }

    fn text(&self, _: Sort) -> (&'static str, Vec<Argument>) {
        ("cumulative", vec![Argument::Tasks(3), Argument::LastTerm])
    }
}

fn check_task(task: &[Interval]) -> Result<(), Mistake> {
    let (0.., longest) = task[1] else { return Err(Mistake::NegativeLength) };
    narrow(task[0].1 + longest).map(drop)
}

/// The demand above the capacity, summed over time. A task has `width` values: its start, its
/// length and perhaps its demand.
fn overload(values: &mut Vec<i64>, width: usize, capacity: i64) -> u64 {
    let count = values.len();
    for task in (0..count).step_by(width) {
        let (start, length) = (values[task], values[task + 1]);
        let demand = if width > 2 { values[task + 2] } else { 1 };
        if length > 0 {
            values.extend([start, demand, start.wrapping_add(length), demand.wrapping_neg()]);
        }
    }
    // At any one time, the tasks that end sort before those that start.
    let (changes, _) = values[count..].as_chunks_mut::<2>();
    changes.sort_unstable();
    let (mut load, mut total) = (0_i64, 0_u64);
    for (&[time, change], &[until, _]) in changes.iter().zip(changes.iter().skip(1)) {
        load = load.wrapping_add(change);
        let excess = load.saturating_sub(capacity).max(0) as u64;
        total = total.saturating_add(excess.saturating_mul(until.abs_diff(time)));
    }
    total
}
