//! Limits end a search that is too hard to finish, and it asks for threads where there are none.

use decorum_core::{Constraint, Error, Solver, all_different, sum};
use web_time::{Duration, Instant};

fn main() {
    // Nothing that is printed would be seen.
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
    solve().unwrap();
}

fn solve() -> Result<(), Error> {
    let mut solver = Solver::new();
    let seats = solver.vars("seat", 20, 0..20)?;
    solver.add(all_different(&seats))?;
    let pairs = (0..20).flat_map(|i| (0..i).map(move |j| (i, j)));
    let walks = pairs.map(|(i, j)| seats[i].abs_diff(seats[j]) * (i * j % 7));
    solver.add(Constraint::minimize(sum(walks)).pref(1))?;

    // Turns this short reach the threads within the work limit, however slow the machine.
    solver.set_threads(2);
    solver.set_first_turn(16);
    solver.set_work_limit(2_000_000);
    assert!(!solver.solve()?.is_optimal());

    let (limit, start) = (Duration::from_millis(300), Instant::now());
    solver.set_work_limit(None);
    solver.set_time_limit(limit);
    assert!(!solver.solve()?.is_optimal());
    assert!(start.elapsed() >= limit);
    Ok(())
}
