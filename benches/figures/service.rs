//! A service with 50 live bookings. In each round a new one comes, with a window of time slots and a wish for
//! one of them. The oldest goes, with its variable, and the next oldest is pinned.

use std::collections::VecDeque;
use std::time::Instant;

use anyhow::{Result, ensure};
use decorum::prelude::*;

use crate::endurance::HEAP;

const LIVE: usize = 50;
const WINDOW: i64 = 24;
const BATCH: i64 = 5_000;

pub fn measure() -> Result<()> {
    println!("a constraint for each pair of bookings");
    serve(true)?;
    println!("one all_different, replaced in each round");
    serve(false)
}

fn serve(by_pairs: bool) -> Result<()> {
    let (before, mut random) = (HEAP.current_usage(), fastrand::Rng::with_seed(1));
    let (mut solver, mut live) = (Solver::new(), VecDeque::<Var<i64>>::new());
    model! { solver => apart: all_different(&live); }
    let mut plan = solver.solve()?;
    for batch in 1..=200 {
        let (start, mut held) = (Instant::now(), 0);
        for round in (batch - 1) * BATCH..batch * BATCH {
            let gone = if live.len() == LIVE { live.pop_front() } else { None };
            let first = 2 * round + random.i64(0..50);
            model! { solver =>
                #[name("booking {round}")]
                var slot in first..first + WINDOW;
                #[pref(1, weight = random.u32(1..4))]
                slot == first + random.i64(0..WINDOW);
                for &other in live.iter().filter(|_| by_pairs) {
                    slot != other;
                }
            }
            live.push_back(slot);
            if !by_pairs {
                solver.replace(apart, all_different(&live))?;
            }
            if let Some(gone) = gone {
                solver.remove_variable_with_constraints(gone)?;
                solver.pin(&plan, live.front())?;
            }
            plan = solver.solve()?;
            ensure!(plan.is_optimal());
            held += HEAP.current_usage() - before;
        }
        if [2, 4, 20, 100, 200].contains(&batch) {
            let (time, held) = (start.elapsed() / BATCH as u32, held / BATCH as usize / 1000);
            println!(
                "the {BATCH} rounds up to {:7}: {time:.1?} each, {held} kB held",
                batch * BATCH
            );
        }
    }
    Ok(())
}
