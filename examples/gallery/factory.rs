//! Orders pass through stages of equal machines, which change over between families and close at night. As few minutes
//! as can be are to be late, by the orders' weights.

use anyhow::{Result, ensure};
use decorum::prelude::*;
use decorum::{Calendar, machines};
use serde::Deserialize;

use crate::Run;

#[derive(Deserialize)]
pub struct Problem {
    /// At each stage.
    machines: usize,
    /// For each stage, when it shuts and opens again.
    closed: Vec<Vec<(i64, i64)>>,
    /// The minutes from one family to another.
    changeover: Vec<Vec<u32>>,
    orders: Vec<Order>,
}

#[derive(Deserialize)]
struct Order {
    /// At each stage.
    minutes: Vec<u32>,
    family: usize,
    weight: u32,
    due: i64,
}

pub fn plan(problem: &Problem, solver: &mut Solver, run: &Run) -> Result<()> {
    let Problem { closed, changeover, orders, .. } = problem;
    let (stages, families) = (closed.len(), changeover.len());
    ensure!(changeover.iter().all(|row| row.len() == families), "the changeovers are not square");
    ensure!(orders.iter().all(|it| it.family < families), "an order's family has no changeovers");
    ensure!(
        orders.iter().all(|it| it.minutes.len() == stages),
        "an order needs minutes for each stage"
    );
    model! { solver =>
        var start[orders.len()][stages] in 0..1_000_000_000_i64;
        var machine[orders.len()][stages] in 0..problem.machines;
        for (stage, closed) in closed.iter().enumerate() {
            let steps = (0..orders.len()).map(|it| (start[it][stage], orders[it].minutes[stage], machine[it][stage]));
            #[name("stage {stage}")]
            machines(steps)
                .changeover(|a, b| changeover[orders[a].family][orders[b].family])
                .closed(&Calendar::closed(closed.iter().map(|&(shuts, opens)| shuts..opens)))
                .no_overlap();
        }
        for (number, order) in orders.iter().enumerate() {
            let mut ready = expr!(0);
            for (start, minutes) in start[number].iter().zip(&order.minutes) {
                #[name("order {number} passes the stages in turn")] start >= ready;
                ready = start + minutes;
            }
            #[pref(1)] #[name("order {number}'s minutes late")] minimize(order.weight * (ready - order.due).max(0));
        }
    }
    run.solve(solver, |plan| {
        let steps =
            |order: usize| plan.values(&machine[order]).into_iter().zip(plan.values(&start[order]));
        Vec::from_iter((0..orders.len()).map(|order| Vec::from_iter(steps(order))))
    })
}
