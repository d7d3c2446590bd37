//! What a model means, each rule on a case that can be worked by hand.

use decorum::prelude::*;
use decorum::{Error, if_else};

use crate::Outcome;

const COMPARATORS: [Comparator; 2] = [Comparator::Weighted, Comparator::Ordered];

#[test]
fn no_number_of_weaker_preferences_outweighs_a_stronger_one() -> Outcome {
    for comparator in COMPARATORS {
        let mut solver = Solver::new();
        solver.set_comparator(comparator);
        model! { solver =>
            var on: bool;
            #[pref(2, weight = i64::MAX / 100)]
            weak: for _ in 0..100 {
                !on;
            }
            #[pref(1)]
            on;
        }
        assert_eq!(solver.solve()?.relaxed(), weak);
    }
    Ok(())
}

#[test]
fn ordered_goes_by_age_and_weighted_by_weight() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..2;
        #[pref(1)] old: x == 0;
        #[pref(1, weight = 9)] heavy: x == 1;
    }
    assert_eq!(solver.solve()?.relaxed(), [old]);
    assert_eq!(solver.propagate()?.relaxed(), [heavy]);
    solver.set_comparator(Comparator::Ordered);
    assert_eq!(solver.solve()?.relaxed(), [heavy]);
    Ok(())
}

#[test]
fn an_objective_is_weighed_against_its_level_or_takes_its_place_in_the_order() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..10;
        #[pref(1, weight = 5)] x <= 3;
        #[pref(1, weight = 2)] maximize(x);
    }
    assert_eq!(solver.solve()?.cost(1), 5 - 2 * 9);
    assert!(solver.propagate()?.domain(x).eq(0..=3));
    solver.set_comparator(Comparator::Ordered);
    assert_eq!(solver.solve()?.value(x), 3);
    Ok(())
}

#[test]
fn a_relaxed_preference_comes_back_when_its_explanation_falls() -> Outcome {
    for comparator in COMPARATORS {
        let mut solver = Solver::new();
        solver.set_comparator(comparator);
        model! { solver =>
            var x in 0..2;
            #[pref(3)] weakest: x == 0;
            #[pref(2)] middle: x == 1;
        }
        assert_eq!(solver.solve()?.relaxed(), [weakest]);
        assert_eq!(solver.propagate()?.relaxed(), [weakest]);
        model! { solver => #[pref(1)] x == 0; }
        assert_eq!(solver.solve()?.relaxed(), [middle]);
        assert_eq!(solver.propagate()?.relaxed(), [middle]);
    }
    Ok(())
}

#[test]
fn propagate_takes_each_constraint_alone_whatever_solve_has_learned() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..2;
        x[0] != x[1];
        x[1] != x[2];
        #[pref(1)] closing: x[2] != x[0];
    }
    assert_eq!(solver.solve()?.relaxed(), [closing]);
    let narrowed = solver.propagate()?;
    assert!(narrowed.relaxed().is_empty() && x.iter().all(|x| narrowed.domain(x).eq(0..2)));
    Ok(())
}

#[test]
fn propagate_narrows_the_bounds_of_a_sum() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[3] in 0..=1_000_000;
        x[0] + 2 * x[1] + 3 * x[2] <= 12;
        x[2] >= 2;
    }
    let narrowed = solver.propagate()?;
    assert_eq!([0, 1, 2].map(|i| narrowed.domain(x[i]).last()), [6, 3, 4].map(Some));
    Ok(())
}

/// The values in `-3..=3` for which a condition holds.
fn where_holds(condition: impl Fn(Var<i32>) -> Condition) -> Result<Vec<i32>, Error> {
    let mut solver = Solver::new();
    let x = solver.var("x", -3..=3)?;
    solver.add(condition(x))?;
    let solutions = solver.optimal_solutions([x])?.map(|found| Ok(found?.value(x)));
    let mut values = solutions.collect::<Result<Vec<_>, Error>>()?;
    values.sort_unstable();
    Ok(values)
}

#[test]
fn division_truncates_and_nothing_wraps() -> Outcome {
    assert_eq!(where_holds(|x| expr!(x / 2 == -1))?, [-3, -2]);
    assert_eq!(where_holds(|x| expr!(x % 2 == -1))?, [-3, -1]);

    let mut solver = Solver::new();
    model! { solver =>
        var a: u8;
        var b: u8;
        a + b == 400 && a - b == -100;
    }
    assert_eq!(solver.solve()?.values([a, b]), [150, 250]);
    Ok(())
}

#[test]
fn an_undefined_term_makes_the_nearest_condition_false() -> Outcome {
    assert_eq!(where_holds(|x| expr!(6 / x != 6))?, [-3, -2, -1, 2, 3]);
    assert_eq!(where_holds(|x| expr!(!(6 / x == 6)))?, [-3, -2, -1, 0, 2, 3]);
    assert_eq!(where_holds(|x| expr!(element([4, 5], x) >= 0))?, [0, 1]);
    // A value `if` needs only the branch that it takes, and `element` needs all its items.
    assert_eq!(where_holds(|x| if_else(x.eq(0), 6, 6 / x).eq(6))?, [0, 1]);
    assert_eq!(where_holds(|x| element([6 / x, Term::from(6)], x.eq(0)).eq(6))?, [1]);
    Ok(())
}

#[test]
fn empty_lists_and_empty_tasks() -> Outcome {
    let (no_terms, no_conditions) = (Vec::<Term>::new, Vec::<Condition>::new);
    assert_eq!(where_holds(|x| x.eq(sum(no_terms())) & all(no_conditions()))?, [0]);
    assert_eq!(where_holds(|x| x.eq(1) | any(no_conditions()))?, [1]);
    assert_eq!(where_holds(|x| no_overlap([(x + 0, 0), (Term::from(-2), 4)]))?.len(), 7);
    assert_eq!(where_holds(|x| no_overlap([(x + 0, 1), (Term::from(-2), 4)]))?, [-3, 2, 3]);
    Ok(())
}
