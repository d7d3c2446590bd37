//! Model building, propagation, retraction and re-solving, on generated problems of two sizes.

#[path = "common/ring.rs"]
mod ring;

use decorum::Error;
use decorum::prelude::*;
use divan::Bencher;
use ring::Ring;

const SIZES: [usize; 2] = [1_000, 10_000];

fn main() {
    divan::main();
}

/// Tables link each variable to the next, one to one, so that a pick runs down the whole chain.
fn chain(size: usize) -> Result<(Solver, Constraint), Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(1));
    let x = solver.vars("x", size, 0..8)?;
    let mut next: Vec<i32> = (0..8).collect();
    for pair in x.windows(2) {
        rng.shuffle(&mut next);
        solver.add(table([pair[0], pair[1]], next.iter().zip(0..).map(|(&b, a)| [a, b])))?;
    }
    solver.propagate()?;
    Ok((solver, Constraint::new(x[0].eq(0)).pref(1)))
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn build_a_model(size: usize) -> Ring {
    Ring::new(size).unwrap()
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn propagate_a_pick(bencher: Bencher, size: usize) {
    let (solver, pick) = chain(size).unwrap();
    bencher.with_inputs(|| solver.clone()).bench_local_refs(|solver| {
        solver.add(pick.clone()).unwrap();
        solver.propagate().unwrap().relaxed().len()
    });
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn retract_a_pick(bencher: Bencher, size: usize) {
    let (mut solver, pick) = chain(size).unwrap();
    let pick = solver.add(pick).unwrap();
    solver.propagate().unwrap();
    bencher.with_inputs(|| solver.clone()).bench_local_refs(|solver| {
        solver.remove(pick).unwrap();
        solver.propagate().unwrap().relaxed().len()
    });
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn solve_from_cold(bencher: Bencher, size: usize) {
    let ring = Ring::new(size).unwrap();
    bencher.with_inputs(|| ring.clone()).bench_local_refs(|ring| ring.solver.solve().unwrap());
}

#[divan::bench(args = SIZES, sample_count = 20, sample_size = 50)]
fn solve_after_an_edit(bencher: Bencher, size: usize) {
    let mut ring = Ring::new(size).unwrap();
    ring.solver.solve().unwrap();
    // A solution that is kept would have to be copied at the next edit.
    bencher.bench_local(|| ring.round().unwrap().cost(1));
}
