//! Each department gets a place of its own, so that the flows between them travel the least distance.

use anyhow::{Result, ensure};
use decorum::prelude::*;
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// From each department to each, and from each place to each.
    flows: Vec<Vec<i64>>,
    distances: Vec<Vec<i64>>,
}

pub fn plan(Problem { flows, distances }: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let (departments, places) = (flows.len(), distances.len());
    let is_square = |table: &Vec<Vec<i64>>| table.iter().all(|row| row.len() == table.len());
    ensure!(is_square(flows) && is_square(distances), "`flows` and `distances` must be square");
    // Where both ways are as long, one term serves for the flows in both.
    let is_symmetric = (0..places).all(|a| (0..a).all(|b| distances[a][b] == distances[b][a]));
    let flow = |i: usize, j: usize| match i.cmp(&j) {
        std::cmp::Ordering::Less if is_symmetric => flows[i][j] + flows[j][i],
        std::cmp::Ordering::Greater if is_symmetric => 0,
        _ => flows[i][j],
    };
    model! { solver =>
        var place[departments] in 0..places;
        #[name("one department in each place")] all_different(&place);
        for i in 0..departments {
            for j in (0..departments).filter(|&j| flow(i, j) != 0) {
                #[pref(1, weight = flow(i, j))] #[name("the flow from {i} to {j}")]
                minimize(distances[place[i]][place[j]]);
            }
        }
    }
    run.solve(solver, |plan| plan.values(&place))
}
