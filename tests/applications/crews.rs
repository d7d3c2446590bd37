//! Drivers' duties that must cover each piece of work exactly once: a set partitioning.

use decorum::Error;
use decorum::prelude::*;

const BUSES: usize = 8;
const PIECES: usize = 14;

#[test]
fn a_dive_finds_the_first_partitioning() -> Result<(), Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let spell = |bus: usize, first: usize, length: usize| {
        (first..first + length).map(move |it| bus * PIECES + it)
    };
    // A spell on one bus, a break, and a spell on another.
    let mut duties = Vec::<Vec<usize>>::new();
    for bus in 0..BUSES {
        duties.push(spell(bus, 0, 3).chain(spell((bus + 1) % BUSES, 6, 4)).collect());
        duties.push(spell(bus, 3, 3).chain(spell((bus + 3) % BUSES, 10, 4)).collect());
    }
    while duties.len() < 1500 {
        let (first, lengths) = (random.usize(..PIECES), [random.usize(2..6), random.usize(2..6)]);
        let second = first + lengths[0] + random.usize(1..4);
        let spells = spell(random.usize(..BUSES), first, lengths[0]).chain(spell(
            random.usize(..BUSES),
            second,
            lengths[1],
        ));
        duties.extend((second + lengths[1] <= PIECES).then(|| spells.collect()));
    }
    random.shuffle(&mut duties);
    let mut solver = Solver::new();
    model! { solver =>
        var is_driven[duties.len()]: bool;
        for piece in 0..BUSES * PIECES {
            count((0..duties.len()).filter(|&d| duties[d].contains(&piece)).map(|d| is_driven[d])) == 1;
        }
        #[pref(1)] minimize(count(&is_driven));
    }
    solver.set_work_limit(5_000_000);
    let plan = solver.solve()?;
    let mut pieces = Vec::from_iter(
        (0..duties.len()).filter(|&d| plan.value(is_driven[d])).flat_map(|d| duties[d].clone()),
    );
    pieces.sort_unstable();
    assert_eq!(pieces, Vec::from_iter(0..BUSES * PIECES));
    assert!(solver.finds().any(|(search, _)| search == "a dive"));
    Ok(())
}
