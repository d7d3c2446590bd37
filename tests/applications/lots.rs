//! How much of each product to make in each week, where setting up costs and so does stock: lot sizing.

use decorum::Error;
use decorum::prelude::*;

const SETUP: i64 = 400;

/// The least cost of one product, by Wagner and Whitin's recursion.
fn least(demand: &[i64]) -> i64 {
    let mut costs = vec![0];
    for end in 1..=demand.len() {
        let held = |first: usize| {
            (0..).zip(&demand[first..end]).map(|(weeks, it)| weeks * it).sum::<i64>()
        };
        costs.extend((0..end).map(|first| costs[first] + SETUP + held(first)).min());
    }
    costs[demand.len()]
}

#[test]
fn the_lots_cost_nearly_the_least() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let demands = [[(); 16]; 6].map(|weeks| weeks.map(|()| random.i64(40..140)));
    let mut solver = Solver::new();
    model! { solver =>
        for demand in &demands {
            var made[demand.len()] in 0..=1000_i64;
            let mut stock = expr!(0);
            for (made, demand) in made.iter().zip(demand) {
                stock += made - demand;
                stock >= 0;
                #[pref(1)] minimize(stock + SETUP * (made > 0));
            }
        }
    }
    solver.set_work_limit(10_000_000);
    let (cost, least) = (solver.solve()?.cost(1), demands.iter().map(|it| least(it)).sum::<i64>());
    assert!((least..=least + least / 50).contains(&cost), "{cost} for {least}");
    Ok(())
}
