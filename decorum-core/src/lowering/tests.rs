//! A neighbourhood means what the whole problem does, with the other variables held.

use super::Restriction;
use crate::Solver;
use crate::invariants::tests::{DOMAINS, Generator, from_nothing};
use crate::model::{Paged, Ranking};

#[test]
fn a_restriction_ranks_the_values_of_its_variables_as_the_whole_problem_does() {
    let mut verdicts = [0; 2];
    for seed in 0..3000 {
        let mut solver = Solver::new();
        let mut generator = Generator::new(&mut solver, seed);
        (0..3).for_each(|_| drop(solver.add(generator.constraint())));
        let (whole, random) = (solver.problem(), &mut generator.random);
        let start = DOMAINS.map(|values| *random.choice(values).unwrap());
        let (holds, costs) = from_nothing(whole, Ranking::Weighted, &start);
        if !holds {
            continue;
        }
        let (free, mut values) =
            (Vec::from_iter((0..8).filter(|_| random.bool())), Paged::default());
        start.iter().for_each(|&value| values.push(value));
        let slots = Vec::from_iter(whole.iter().map(|entry| entry.id().slot));
        let mut restriction = Restriction::new(whole, &values, &free, &slots, Ranking::Weighted);
        if !slots.iter().all(|&slot| restriction.add(slot).is_some()) {
            continue;
        }
        let evaluate = |all: &[i64]| {
            let own = Vec::from_iter(free.iter().map(|&var| all[var as usize]));
            let fits = own
                .iter()
                .zip(restriction.problem.domains())
                .all(|(&value, domain)| domain.contains(value));
            fits.then(|| from_nothing(&restriction.problem, Ranking::Weighted, &own))
                .filter(|it| it.0)
                .map(|it| it.1)
        };
        let own_costs = evaluate(&start).unwrap();
        for _ in 0..10 {
            let mut moved = start;
            free.iter().for_each(|&var| {
                moved[var as usize] = *random.choice(DOMAINS[var as usize]).unwrap()
            });
            let ((holds, after), own_after) =
                (from_nothing(whole, Ranking::Weighted, &moved), evaluate(&moved));
            assert_eq!(holds, own_after.is_some(), "seed {seed}");
            verdicts[usize::from(holds)] += 1;
            if let Some(own_after) = own_after {
                let [theirs, ours] = [(&costs, &after), (&own_costs, &own_after)].map(|(a, b)| {
                    Vec::from_iter(
                        a.values().zip(b.values()).map(|(a, b)| b - a).filter(|&it| it != 0),
                    )
                });
                assert_eq!(theirs, ours, "seed {seed}");
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
