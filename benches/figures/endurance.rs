//! How lean a solver is, and whether it stays so when it is edited for a long time.

use std::time::Instant;

use anyhow::Result;
use peak_alloc::PeakAlloc;

use crate::ring::Ring;

#[global_allocator]
pub static HEAP: PeakAlloc = PeakAlloc;

const BATCH: u32 = 1_000;

/// What a solver holds for a large model, once it has answered some edits.
pub fn memory() -> Result<()> {
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let mut ring = Ring::new(100_000)?;
    let megabytes = |bytes: usize| (bytes - before) / 1_000_000;
    println!("100,000 variables and 500,000 constraints: {} MB", megabytes(HEAP.current_usage()));
    for _ in 0..15 {
        ring.round()?;
    }
    let (held, peak) = (megabytes(HEAP.current_usage()), megabytes(HEAP.peak_usage()));
    println!("solved and edited: {held} MB held, {peak} MB at the peak");
    Ok(())
}

pub fn measure() -> Result<()> {
    let before = HEAP.current_usage();
    let mut ring = Ring::new(1_000)?;
    ring.solver.solve()?;
    for batch in 1..=100 {
        let start = Instant::now();
        for _ in 0..BATCH {
            ring.round()?;
        }
        if [1, 2, 10, 50, 100].contains(&batch) {
            let (time, held) = (start.elapsed() / BATCH, (HEAP.current_usage() - before) / 1000);
            println!(
                "the {BATCH} rounds up to {:6}: {time:.1?} each, {held} kB held",
                batch * BATCH
            );
        }
    }
    Ok(())
}
