//! The forms that a Rust programmer tries first. Those that Rust rules out are among the macros' `ui` tests.

use std::collections::{HashMap, HashSet};

use decorum::prelude::*;

use crate::{Outcome, possible};

#[test]
fn an_exact_count_in_cardinality() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var seat[4] in 0..2;
        cardinality(&seat, (0..2).map(|t| (t, 2)));
        seat[0] == 1 && seat[2] == 1;
    }
    assert_eq!(solver.solve()?.values(&seat), [1, 0, 1, 0]);
    assert_eq!(possible(&solver, seat[3], 0..2), [0]);
    Ok(())
}

#[test]
fn variable_tasks_chained_with_fixed_ones() -> Outcome {
    let mut solver = Solver::new();
    let breaks = vec![(4_i64, 1_i64)];
    model! { solver =>
        var start[2] in 0..9_i64;
        no_overlap(start.iter().map(|&s| (s, 3_i64)).chain(breaks));
        sum(start.iter().chain([1])) <= 7;
        all_different(start.iter().chain([0]));
    }
    assert_eq!(possible(&solver, start[0], 0..9), [1, 5]);
    Ok(())
}

#[test]
fn a_filter_that_is_counted_or_summed() -> Outcome {
    let cpu = [1, 2, 3];
    let mut solver = Solver::new();
    model! { solver =>
        var host[3] in 0..2;
        host.iter().filter(|w| **w == 1).count() == 2;
        sum((0..3).filter(|&p| host[p] == 1).map(|p| cpu[p])) <= 3;
    }
    assert_eq!(solver.optimal_solutions(&host)?.count(), 1);
    let plan = solver.solve()?;
    assert_eq!(plan.values(&host), [1, 1, 0]);
    let on = |at: i32| expr!((0..3).filter(|&p| host[p] == at).map(|p| cpu[p] + host[p]).sum());
    assert_eq!((plan.value(on(0)), plan.value(on(1))), (3, 5));
    assert!(plan.value(expr!((0..3).filter(|&p| host[p] == 1).all(|p| cpu[p] < 3))));
    assert!(!plan.value(expr!((0..3).filter(|&p| host[p] == 1).any(|p| cpu[p] == 3))));
    assert_eq!(
        plan.value(expr!(
            (0..9).filter(|&p| p < 3 && host[p] == 1).filter(|&p| cpu[p] > 1).count()
        )),
        1
    );
    Ok(())
}

#[test]
fn a_filter_makes_tasks_optional() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var machine[2] in 0..2;
        var start[2] in 0..2;
        for m in 0..2 {
            no_overlap((0..2).filter(|&t| machine[t] == m).map(|t| (start[t], 2)));
        }
        machine[0] == 0;
    }
    assert_eq!(possible(&solver, machine[1], 0..2), [1]);
    Ok(())
}

#[test]
fn the_totals_of_an_iterator() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var end[3] in 1..9;
        all_different(&end);
        end.iter().sum() >= 10;
        end.iter().product() != 24 && end.iter().min().unwrap() > 1;
        end[..0].iter().max().is_none() && end[..0].iter().product() == 1;
        #[pref(1)] minimize(end.iter().max().unwrap());
    }
    assert_eq!(solver.solve()?.cost(1), 5);
    Ok(())
}

#[test]
fn a_power_a_clamp_and_a_conversion() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var who[8] in 0..3;
        var x in -3..=3;
        x.pow(3) == -8 && x.pow(0) == 1 && x.clamp(-1, 1) == -1;
        usize::from(x < 0) + i64::from(x) == -1;
        #[pref(1)] minimize(sum((0..3).map(|e| count(who.iter().map(|w| w == e)).pow(2))));
    }
    let plan = solver.solve()?;
    assert_eq!((plan.cost(1), plan.value(x)), (9 + 9 + 4, -2));
    Ok(())
}

#[test]
fn a_collection_contains_a_variable() -> Outcome {
    let qualified: HashSet<usize> = [1, 2, 4, 7].into();
    let mut solver = Solver::new();
    model! { solver =>
        var who in 0..1_000_000_000_usize;
        qualified.contains(&who);
        (2..=8).contains(&who) && ![4, 5].contains(&who);
    }
    assert_eq!(possible(&solver, who, 0..9), [2, 7]);
    Ok(())
}

#[test]
fn lists_of_variables_are_compared() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[2][2] in 0..2;
        let fixed = [1, 0];
        x[0] == fixed && x[1] != x[0] && x[0] != x[1][..1];
        x[1].first().is_some_and(|first| first == 1) && x[1].get(7).is_none_or(|it| it == 9);
    }
    assert_eq!(solver.solve()?.values(&x), [[1, 0], [1, 1]]);
    Ok(())
}

#[test]
fn a_plan_gives_the_value_of_a_term() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var x[2] in 0..3;
        let total = sum(&x);
        total >= 4;
    }
    let plan = solver.solve()?;
    assert_eq!(plan.value(&total), 4);
    assert_eq!(plan.values([total.gt(3), total.gt(4)]), [true, false]);
    assert_eq!(plan.get(expr!(8 / (total - 4))), None);
    model! { solver => var later in 0..1; }
    assert_eq!(plan.get(later + 1), None);
    Ok(())
}

#[test]
fn variables_go_into_a_map() -> Outcome {
    let mut solver = Solver::new();
    let mut choice = HashMap::new();
    model! { solver =>
        for name in ["engine", "trim"] {
            var x in 0..2;
            choice.insert(name, x);
        }
        choice["engine"] > choice["trim"];
    }
    assert_eq!(solver.solve()?.values([choice["engine"], choice["trim"]]), [1, 0]);
    Ok(())
}

#[test]
fn a_list_of_variables_can_be_mutable() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var mut host[2] in 0..2; var extra in 0..3; }
    host.push(extra);
    model! { solver => all_different(&host); }
    assert_eq!(solver.solve()?.value(extra), 2);
    Ok(())
}

#[test]
fn a_variable_can_be_named() -> Outcome {
    let (id, days) = (7, ["Monday", "Friday"]);
    let mut solver = Solver::new();
    model! { solver =>
        #[name("room of booking {id}")] var room in 3..5;
        #[name("{day}'s seat")] var seat[day in days][2] in 0..1;
        #[name("each day")] var spare[day in days] in 0..day.len();
    }
    let names = solver.variables().map(|it| it.to_string()).collect::<Vec<_>>();
    assert_eq!(
        names[1..],
        [
            "Monday's seat[0]",
            "Monday's seat[1]",
            "Friday's seat[0]",
            "Friday's seat[1]",
            "each day[0]",
            "each day[1]"
        ]
    );
    let before = solver.solve()?;
    model! { solver => room > 3; }
    let after = solver.solve()?;
    assert_eq!(solver.diff(&before, &after)?.to_string(), "moved room of booking 7: 3 -> 4");
    Ok(())
}

#[test]
fn a_variable_may_have_the_name_of_a_function() -> Outcome {
    let mut solver = Solver::new();
    model! { solver => var table[2] in 0..3; table([table[0], table[1]], [[2, 1]]); }
    assert_eq!(solver.solve()?.values(&table), [2, 1]);
    Ok(())
}
