//! Tasks with precedences share resources, and the last is to end as early as it can: resource-constrained project scheduling.

use anyhow::{Result, ensure};
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    capacities: Vec<u32>,
    tasks: Vec<Task>,
}

#[derive(Deserialize)]
struct Task {
    length: u32,
    /// What it takes of each resource.
    demands: Vec<u32>,
    /// The tasks that wait for it.
    before: Vec<usize>,
}

pub fn plan(Problem { capacities, tasks }: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    for task in tasks {
        ensure!(
            task.demands.len() == capacities.len(),
            "a task needs one demand for each resource"
        );
        ensure!(
            task.before.iter().all(|&it| it < tasks.len()),
            "a task comes before one that is not there"
        );
    }
    let horizon: i64 = tasks.iter().map(|task| i64::from(task.length)).sum();
    model! { solver =>
        var start[tasks.len()] in 0..=horizon;
        let timed = || start.iter().zip(tasks);
        for (number, task) in tasks.iter().enumerate() {
            for &later in &task.before {
                #[name("task {later} waits for task {number}")] start[number] + task.length <= start[later];
            }
        }
        for (resource, capacity) in capacities.iter().enumerate() {
            #[name("the capacity of resource {resource}")]
            cumulative(timed().map(|(start, task)| (start, task.length, task.demands[resource])), capacity);
        }
        let last = timed().filter(|(_, task)| task.before.is_empty());
        #[pref(1)] #[name("the end of the last task")] minimize(max(last.map(|(start, task)| start + task.length)));
    }
    run.solve(solver, |plan| plan.values(&start))
}
