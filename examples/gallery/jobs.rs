//! Each job passes through machines in an order of its own, and the last is to end as early as it can: the job shop.
//! Some jobs may come in once there is a plan.

use anyhow::{Result, ensure};
use decorum::prelude::*;
use decorum::{Machines, machines};
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// The steps of each job, as a machine and a length.
    jobs: Vec<Vec<(u32, u32)>>,
    #[serde(default)]
    late: Vec<usize>,
}

impl Problem {
    /// Adds a job that is to be done by `end`, and gives the starts of its steps.
    fn add(&self, job: usize, end: Var<i64>, solver: &mut Solver) -> Result<Vec<Var<i64>>> {
        let steps = &self.jobs[job];
        model! { solver =>
            var start[steps.len()] in 0..=self.horizon();
            for (step, (_, length)) in steps.iter().enumerate() {
                let next = start.get(step + 1).unwrap_or(&end);
                #[name("step {step} of job {job} is done in turn")] start[step] + length <= next;
            }
        }
        Ok(start)
    }

    fn horizon(&self) -> i64 {
        self.jobs.iter().flatten().map(|&(_, length)| i64::from(length)).sum()
    }

    fn shop(&self, starts: &[Vec<Var<i64>>]) -> Machines {
        let steps =
            starts.iter().zip(&self.jobs).flat_map(|(starts, steps)| starts.iter().zip(steps));
        machines(steps.map(|(start, (machine, length))| (start, length, machine)))
    }
}

pub fn plan(problem: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let (jobs, late) = (problem.jobs.len(), &problem.late);
    ensure!(late.iter().all(|&job| job < jobs), "a late job is not among the jobs");
    model! { solver =>
        var end in 0..=problem.horizon();
        #[pref(1)] #[name("the end of the last job")] minimize(end);
    }
    let mut starts = vec![Vec::new(); jobs];
    for job in (0..jobs).filter(|job| !late.contains(job)) {
        starts[job] = problem.add(job, end, solver)?;
    }
    model! { solver => one_at_a_time: problem.shop(&starts).no_overlap(); }
    let read = |plan: &Solution, starts: &[Vec<_>]| {
        Vec::from_iter(starts.iter().map(|job| plan.values(job)))
    };
    if late.is_empty() {
        return run.solve(solver, |plan| read(plan, &starts));
    }

    run.solve_for(run.seconds * 45 / 100, solver, |plan| read(plan, &starts))?;
    for &job in late {
        starts[job] = problem.add(job, end, solver)?;
        solver.replace(one_at_a_time, problem.shop(&starts).no_overlap())?;
        run.solve_for(run.seconds / 100, solver, |plan| read(plan, &starts))?;
    }
    Ok(())
}
