//! A grid of areas in four equal districts with short borders: graph partitioning.

use decorum::prelude::*;
use decorum::{Error, group};

const SIDE: usize = 16;

#[test]
fn the_borders_are_nearly_the_shortest() -> Result<(), Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var district[SIDE][SIDE] in 0..4_usize;
        let areas = group(district.iter().flatten().enumerate());
        for d in 0..4 { areas.of(d).count().is_in(60..=68); }
        for a in 0..SIDE {
            for b in 1..SIDE {
                #[pref(1)] district[a][b - 1] == district[a][b];
                #[pref(1)] district[b - 1][a] == district[b][a];
            }
        }
    }
    solver.set_work_limit(10_000_000);
    // Those of the quadrants have 32 edges, and those of a random plan about 360.
    let cost = solver.solve()?.cost(1);
    assert!((32..=42).contains(&cost), "{cost}");
    Ok(())
}
