//! What the messages in `decorum-macros/tests/ui` tell the user to write.

use decorum::Choice;
use decorum::prelude::*;

use crate::{Outcome, possible};

struct Shift {
    who: Choice<Option<u8>>,
    hours: Var<u8>,
}

#[test]
fn for_each_value_lets_a_pattern_test_a_field() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var who in [None, Some(3_u8), Some(5)];
        var hours in 0..9_u8;
    }
    let shift = Shift { who, hours };
    model! { solver =>
        if let Some(most) = shift.who.for_each_value {
            shift.hours == most;
        } else {
            shift.hours == 0;
        }
    }
    assert_eq!(possible(&solver, hours, 0..9), [0, 3, 5]);

    let shifts = [shift];
    model! { solver =>
        sum(shifts.iter().map(|it| match &it.who.for_each_value { Some(n) => n, None => 9 })) > 3;
    }
    assert_eq!(possible(&solver, hours, 0..9), [0, 5]);

    model! { solver =>
        matches!((shifts[0].who.for_each_value, hours.for_each_value), (Some(a), b) if a == b);
    }
    assert_eq!(possible(&solver, hours, 0..9), [5]);
    Ok(())
}

#[test]
fn a_filter_on_variables_ends_in_a_total_or_becomes_a_loop() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[2] in 0..9;
        x.iter().filter(|it| *it > 2).map(|it| it + 1).sum::<Term>() == 9;
    }
    assert_eq!(possible(&solver, x[0], 0..9), [0, 1, 2, 3, 4, 8]);

    model! { solver =>
        for item in &x { if item > 2 { item < 8; } }
        x.iter().filter(|it| *it > 3).copied().sum::<Term>() == 4;
    }
    assert_eq!(possible(&solver, x[0], 0..9), [3, 4]);
    Ok(())
}
