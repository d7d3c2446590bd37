//! Each task goes to one agent, at the least cost in all. An agent has only so many hours.

use anyhow::{Result, ensure};
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// By agent, and then by task.
    costs: Vec<Vec<i64>>,
    hours: Vec<Vec<i64>>,
    capacities: Vec<i64>,
}

pub fn plan(
    Problem { costs, hours, capacities }: &Problem,
    solver: &mut Solver,
    run: &Run,
) -> Result<()> {
    let (agents, tasks) = (capacities.len(), costs.first().map_or(0, Vec::len));
    let is_whole =
        |table: &Vec<Vec<i64>>| table.len() == agents && table.iter().all(|row| row.len() == tasks);
    ensure!(
        is_whole(costs) && is_whole(hours),
        "`costs` and `hours` need a row for each agent, and a column for each task"
    );
    model! { solver =>
        var agent[tasks] in 0..agents;
        let given = decorum::group((0..tasks).zip(&agent));
        for (a, (hours, &capacity)) in hours.iter().cloned().zip(capacities).enumerate() {
            #[name("agent {a}'s hours")] given.of(a).sum(move |&task| hours[task]) <= capacity;
        }
        #[pref(1)] #[name("cost")]
        minimize(sum((0..tasks).map(|task| agent[task].map(|a| costs[a][task]))));
    }
    run.solve(solver, |plan| plan.values(&agent))
}
