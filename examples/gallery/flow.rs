//! All machines take the jobs in one order, and the last is to end as early as it can: the permutation flow shop.

use anyhow::Result;
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// For each job, how long it takes on each machine.
    jobs: Vec<Vec<u32>>,
}

/// When each machine is free again, once a job has passed through them all.
fn after(mut free: Vec<u32>, lengths: &[u32]) -> Vec<u32> {
    let mut ready = 0;
    for (free, length) in free.iter_mut().zip(lengths) {
        ready = ready.max(*free).saturating_add(*length);
        *free = ready;
    }
    free
}

pub fn plan(Problem { jobs }: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let (machines, lengths) = (jobs.first().map_or(0, Vec::len), jobs.clone());
    model! { solver =>
        list order of 0..jobs.len();
        for job in 0..jobs.len() {
            #[name("job {job} is done")] order.contains(job);
        }
        let free = order.fold(vec![0; machines], move |free, &job| after(free, &lengths[job]));
        #[pref(1)] #[name("the end of the last job")] minimize(free.last(|free| *free.last().unwrap_or(&0)));
    }
    run.solve(solver, |plan| plan.value(&order))
}
