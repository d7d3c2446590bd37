//! A generated problem of any size, whose constraints are local.

use decorum::Error;
use decorum::prelude::*;
use fastrand::Rng;

const VALUES: u8 = 16;
/// How many of the variables the wishes are about, so that they clash whatever the size.
const CONTESTED: usize = 30;

/// Variables on a ring, each of which differs from five that are near it. One of these
/// constraints in five is only a wish.
#[derive(Clone)]
pub struct Ring {
    pub solver: Solver,
    x: Vec<Var<u8>>,
    rng: Rng,
}

impl Ring {
    pub fn new(size: usize) -> Result<Self, Error> {
        let (mut solver, mut rng) = (Solver::new(), Rng::with_seed(1));
        model! { solver =>
            var x[size] in 0..VALUES;
            for i in 0..size {
                for step in rng.choose_multiple(1..20, 5) {
                    if rng.u8(..5) == 0 {
                        #[pref(3)] x[i] != x[(i + step) % size];
                    } else {
                        x[i] != x[(i + step) % size];
                    }
                }
            }
        }
        let mut ring = Self { solver, x, rng };
        for _ in 0..20 {
            ring.wish()?;
        }
        Ok(ring)
    }

    /// Adds a random wish for a value.
    pub fn wish(&mut self) -> Result<ConstraintId, Error> {
        let wish = self.x[self.rng.usize(..CONTESTED)].eq(self.rng.u8(..3));
        self.solver.add(Constraint::new(wish).pref(self.rng.u32(1..=3)))
    }

    /// Adds a wish, solves, and removes it again.
    pub fn round(&mut self) -> Result<Solution, Error> {
        let wish = self.wish()?;
        let solution = self.solver.solve()?;
        self.solver.remove(wish)?;
        Ok(solution)
    }
}
