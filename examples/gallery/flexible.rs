//! A job shop in which each step can choose among machines, and takes a time of its own on each.

use anyhow::Result;
use decorum::machines;
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// For each step of each job, the machines that can do it, each with the time that it takes there.
    jobs: Vec<Vec<Vec<(u32, u32)>>>,
}

pub fn plan(Problem { jobs }: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let horizon: i64 = jobs.iter().flatten().flatten().map(|&(_, length)| i64::from(length)).sum();
    let (mut tasks, mut ends) = (Vec::new(), Vec::new());
    model! { solver =>
        var start[steps in jobs][_ in steps] in 0..=horizon;
        var machine[steps in jobs][modes in steps] in modes.iter().map(|mode| mode.0);
        for (job, steps) in jobs.iter().enumerate() {
            let mut ready = expr!(0);
            for (step, modes) in steps.iter().enumerate() {
                let (start, machine) = (start[job][step], machine[job][step]);
                let length = machine.map(|it| modes.iter().find(|mode| mode.0 == it).map_or(0, |mode| mode.1));
                #[name("step {step} of job {job} is done in turn")] start >= ready;
                ready = start + &length;
                tasks.push((start, length, machine));
            }
            ends.push(ready);
        }
        #[name("a machine does one step at a time")] machines(tasks).no_overlap();
        #[pref(1)] #[name("the end of the last job")] minimize(max(ends));
    }
    run.solve(solver, |plan| {
        let steps =
            |job: usize| plan.values(&machine[job]).into_iter().zip(plan.values(&start[job]));
        Vec::from_iter((0..jobs.len()).map(|job| Vec::from_iter(steps(job))))
    })
}
