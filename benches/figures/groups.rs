//! How a model on groups grows with its items and its places.

use std::time::{Duration, Instant};

use anyhow::Result;
use decorum::group;
use decorum::prelude::*;

pub fn measure() -> Result<()> {
    for places in [400, 4_000] {
        let mut random = fastrand::Rng::with_seed(1);
        let items: Vec<_> =
            (0..3 * places).map(|_| [random.u32(1..12), random.u32(1..12)]).collect();
        let mut built = Duration::MAX;
        let mut solver = Solver::new();
        for _ in 0..9 {
            solver = Solver::new();
            let start = Instant::now();
            model! { solver =>
                var host[items.len()] in 0..places;
                let hosted = group(items.iter().zip(&host));
                for place in 0..places {
                    let guests = hosted.of(place);
                    guests.sum(|it| it[0]) <= 24 + place % 16;
                    guests.sum(|it| it[1]) <= 24 + place % 13;
                    guests.all_pairs(|a, b| a != b);
                    #[pref(1, weight = 50 + place % 17)] guests.count() == 0;
                }
            }
            built = built.min(start.elapsed());
        }
        let moves = solver.count_moves(Duration::from_secs(2)) / 2;
        println!(
            "{} items in {places} places: built in {built:.1?}; {moves} moves a second",
            items.len()
        );
    }
    Ok(())
}
