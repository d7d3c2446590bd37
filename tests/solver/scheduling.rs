//! What the rules for tasks deduce, and how tasks and tours scale.

use decorum::prelude::*;
use decorum::{Error, circuit, if_else, routes};

use crate::Outcome;

/// The start that is left to the last of some tasks `(earliest start, latest end, length)`, with
/// time running forward and reversed.
fn earliest_start_of_last(tasks: &[(i64, i64, i64)]) -> Result<[i64; 2], Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var ahead[&(from, to, length) in tasks] in from..=to - length;
        var back[&(from, to, length) in tasks] in -to..=-from - length;
        for starts in [&ahead, &back] {
            no_overlap(starts.iter().zip(tasks.iter().map(|task| task.2)));
        }
    }
    let (view, last) = (solver.propagate()?, tasks.len() - 1);
    let latest = view.domain(back[last]).last().unwrap();
    Ok([view.domain(ahead[last]).next().unwrap(), -latest - tasks[last].2])
}

#[test]
fn a_task_that_does_not_fit_among_others_comes_after_them_all() -> Outcome {
    assert_eq!(earliest_start_of_last(&[(1, 12, 3), (1, 12, 3), (1, 12, 3), (0, 99, 4)])?, [10; 2]);
    Ok(())
}

#[test]
fn a_task_comes_after_all_that_must_start_before_it_ends() -> Outcome {
    assert_eq!(earliest_start_of_last(&[(0, 25, 11), (1, 27, 10), (14, 35, 5)])?, [21; 2]);
    Ok(())
}

#[test]
fn a_task_that_cannot_fit_is_ruled_out_however_it_is_written() -> Outcome {
    let forms: [fn(Var<bool>, Term) -> Term; 4] = [
        |on, size| if_else(on, size, 0),
        |on, size| expr!(if !on { 0 } else { size }),
        |on, size| expr!(size * on),
        |on, size| expr!(on * size),
    ];
    for (form, is_fixed) in forms.into_iter().flat_map(|form| [(form, true), (form, false)]) {
        let mut solver = Solver::new();
        model! { solver =>
            var start[4] in 0..=7;
            var size in 2..=3;
            var on[3]: bool;
            let size = if is_fixed { Term::from(2) } else { Term::from(size) };
            let [a, b, c] = [0, 1, 2].map(|at| form(on[at], size.clone()));
            crowd: no_overlap([(start[0], 3), (start[1], 3), (start[2], 3), (start[3] / 7, a), (9, 1)]);
            cumulative([(0, 4, 2), (5, 5, 2), (start[3], b, 2)], 3);
            cumulative([(0, 4, 2), (5, 5, 2), (start[3], 2, c)], 3);
        }
        let view = solver.propagate()?;
        assert!(on.iter().all(|&on| view.domain(on).eq([false])));
        assert_eq!(view.why_removed(on[0], true).unwrap().constraints(), [crowd]);
    }
    Ok(())
}

/// Only the order of each pair refutes these three in a few conflicts, since time is so fine.
#[test]
fn a_hard_part_keeps_its_pairs_among_many_easy_tasks() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var easy[200] in 0..100_000_000;
        var hard[3] in 0..3_000_000;
        let easy = easy.iter().map(|start| (start, 1));
        no_overlap(easy.chain(hard.iter().map(|start| (start, 1_000_000))));
        for i in 0..3 {
            hard[i] - hard[(i + 1) % 3] < 2_000_000;
            hard[(i + 1) % 3] - hard[i] < 2_000_000;
        }
    }
    solver.set_work_limit(2_000_000);
    assert!(matches!(solver.solve(), Err(Error::Infeasible(_))));
    Ok(())
}

#[test]
fn a_tour_of_many_stops_is_found() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var next[i in 0..130_usize] in (0..130).filter(|&j| j != i);
        circuit(&next);
    }
    let next = solver.solve()?.values(&next);
    let tour = std::iter::successors(Some(next[0]), |&stop| Some(next[stop]));
    assert_eq!(tour.take_while(|&stop| stop != 0).count(), 129);
    Ok(())
}

#[test]
fn a_chain_is_kept_from_closing_early_or_joining_two_depots() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var next[5] in 0..5;
        arc: next[0] == 2;
        visit: next[3] != 3;
        tour: circuit(&next);
    }
    let why = solver.propagate()?.why_removed(next[2], 0).unwrap();
    assert_eq!(why.constraints(), [arc, visit, tour]);
    solver.remove(tour)?;
    model! { solver => fleet: routes(&next, [0, 1]); }
    let why = solver.propagate()?.why_removed(next[2], 1).unwrap();
    assert_eq!(why.constraints(), [arc, fleet]);
    Ok(())
}

#[test]
fn a_depot_must_be_a_stop_of_its_own() -> Outcome {
    let mut solver = Solver::new();
    let next = solver.vars("next", 3, 0..3)?;
    let mut refusal = |depots: [i64; 2]| solver.add(routes(&next, depots)).unwrap_err().to_string();
    assert!(refusal([0, 3]).contains("its depot 3 is not among its 3 stops"));
    assert!(refusal([-1, 0]).contains("its depot -1 is not among"));
    assert!(refusal([1, 1]).contains("its depot 1 is listed twice"));
    assert!(solver.add(routes(&next, 0_u64..)).is_err());
    Ok(())
}
