//! Each constraint works required, as a preference, under an `if`, negated and removed, and
//! explains its pruning.

use decorum::prelude::*;
use decorum::{circuit, routes};

use crate::{Outcome, possible};

/// `condition` is on `x` in `0..4` and on a variable that is fixed at 2, and allows `allowed`.
fn in_every_role(condition: impl Fn(Var<i32>, Var<i32>) -> Condition, allowed: &[i32]) -> Outcome {
    let (all, others): (Vec<_>, Vec<_>) =
        ((0..4).collect(), (0..4).filter(|value| !allowed.contains(value)).collect());
    let mut solver = Solver::new();
    model! { solver =>
        var x in 0..4;
        var two in [2];
        var on: bool;
        rule: condition(x, two);
    }
    assert_eq!(possible(&solver, x, 0..4), allowed);
    let narrowed = solver.propagate()?;
    assert_eq!(narrowed.why_removed(x, others[0]).expect("pruned").constraints(), [rule]);

    solver.set_pref(rule, 1)?;
    model! { solver => against: x == others[0]; }
    assert_eq!(solver.solve()?.relaxed(), [rule]);
    assert_eq!(solver.why(rule)?.constraints(), [against]);
    solver.remove_all([rule, against])?;
    assert_eq!(possible(&solver, x, 0..4), all);

    model! { solver => if on { condition(x, two); } else { !condition(x, two); } }
    for (value, expected) in [(true, allowed), (false, &others[..])] {
        model! { solver => fixed: on == value; }
        assert_eq!(possible(&solver, x, 0..4), expected);
        solver.remove(fixed)?;
    }
    Ok(())
}

#[test]
fn arithmetic() -> Outcome {
    in_every_role(|x, two| expr!(x * two * x == 8), &[2])?;
    in_every_role(|x, two| expr!(two / x >= 1), &[1, 2])?;
    in_every_role(|x, two| expr!(x % two == 1), &[1, 3])?;
    in_every_role(|x, two| expr!(min([x, two]) + max([x, two]) > 3), &[2, 3])?;
    in_every_role(|x, two| expr!(element([5, two, 7], x) > 2), &[0, 2])?;
    in_every_role(|x, two| expr!(1 == if x > two { 1 } else { x }), &[1, 3])
}

#[test]
fn globals() -> Outcome {
    let falling = Automaton::new(0, [(0, 2, 1), (1, 0, 2), (1, 1, 2)], [2]);
    in_every_role(|x, two| expr!(all_different([x, two, 0])), &[1, 3])?;
    in_every_role(|x, two| expr!(table([x, two], [[0, 2], [1, 1], [3, 2]])), &[0, 3])?;
    in_every_role(|x, two| expr!(no_overlap([(0, x), (two, two)])), &[0, 1, 2])?;
    in_every_role(|x, two| expr!(cumulative([(0, two, x), (1, 1, two)], 3)), &[0, 1])?;
    in_every_role(|x, two| expr!(no_overlap([(x, 2).when(x > 0), (1, two)])), &[0, 3])?;
    in_every_role(|x, two| expr!(cumulative([(1, two, 2), (x, 2, two).when(x > 0)], 3)), &[0, 3])?;
    in_every_role(|x, two| expr!(circuit([two, 1, x, 3])), &[0])?;
    in_every_role(|x, two| expr!(routes([two, 3, x, 1], [0, 1])), &[0])?;
    in_every_role(|x, two| expr!(regular([two, x], &falling)), &[0, 1])?;
    in_every_role(|x, two| expr!(cardinality([x, two], [(2, 0..=1)])), &[0, 1, 3])
}
