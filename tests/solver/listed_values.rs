//! Listed values that come and go, and that share their texts.

use decorum::prelude::*;
use decorum::{Choice, Mistake};

use crate::{Outcome, least_cost, mistake};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Person(&'static str, u32);

const AMY: Person = Person("Amy", 1);
const DAN: Person = Person("Dan", 2);
const SAM: Person = Person("Sam", 3);
const OTHER_SAM: Person = Person("Sam", 4);

fn name(person: &Person) -> &'static str {
    person.0
}

#[test]
fn namesakes_that_come_to_two_variables_are_told_apart_once_restated() -> Outcome {
    let mut solver = Solver::new();
    let mut till = solver.choice("till", [AMY], |it| it.0)?;
    let mut oven = solver.choice("oven", [DAN], |it| it.0)?;
    let apart = solver.add(all_different([&till, &oven]))?;
    for (shift, person) in [(&mut till, SAM), (&mut oven, OTHER_SAM)] {
        assert_eq!(solver.set_choices(shift, [person], |it| it.0)?, [apart]);
    }
    assert!(matches!(mistake(solver.solve()), Mistake::UnseenValue { .. }));
    solver.replace(apart, all_different([&till, &oven]))?;
    assert_eq!(solver.solve()?.values([&till, &oven]), [SAM, OTHER_SAM]);
    Ok(())
}

#[test]
fn one_value_under_two_texts_is_not_taken_for_two() -> Outcome {
    let mut solver = Solver::new();
    let mut till = solver.choice("till", [AMY], name)?;
    let mut oven = solver.choice("oven", [AMY], name)?;
    let apart = solver.add(till.ne(&oven))?;
    solver.set_choices(&mut till, [SAM], name)?;
    assert_eq!(solver.set_choices(&mut oven, [SAM], |it| it.1)?, [apart]);
    solver.replace(apart, till.ne(&oven))?;
    assert!(matches!(solver.solve(), Err(decorum::Error::Infeasible(_))));
    Ok(())
}

#[test]
fn comparisons_follow_lists_that_one_named_function_writes() -> Outcome {
    let mut solver = Solver::new();
    let mut till = solver.choice("till", [AMY], name)?;
    let mut oven = solver.choice("oven", [DAN], name)?;
    let same = solver.add(Constraint::new(till.eq(&oven)).pref(1))?;
    assert_eq!(solver.set_choices(&mut till, [AMY, SAM], name)?, []);
    assert_eq!(solver.set_choices(&mut oven, [DAN, SAM], name)?, []);
    assert_eq!(solver.solve()?.values([&till, &oven]), [SAM, SAM]);

    assert_eq!(solver.set_choices(&mut till, [AMY, OTHER_SAM], name)?, [same]);
    assert_eq!(solver.set_choices(&mut oven, [DAN, OTHER_SAM], name)?, []);
    assert_eq!(solver.solve()?.values([&till, &oven]), [OTHER_SAM, OTHER_SAM]);
    Ok(())
}

#[test]
fn a_wish_for_a_value_follows_it_back_and_is_not_granted_by_a_namesake() -> Outcome {
    let wishes: [fn(&Choice<Person>) -> Condition; 4] = [
        |who| who.eq(SAM),
        |who| who.is_in([SAM]),
        |who| table([who], [[SAM]]),
        |who| cardinality([who], [(SAM, 1)]),
    ];
    for wish in wishes {
        let mut solver = Solver::new();
        let mut who = solver.choice("who", [AMY, SAM], name)?;
        let (id, stale) = (solver.add(Constraint::new(wish(&who)).pref(1))?, who.clone());
        assert_eq!(solver.set_choices(&mut who, [AMY, DAN], name)?, []);
        assert_eq!(least_cost(&mut solver)?, 1);
        assert_eq!(solver.set_choices(&mut who, [AMY, OTHER_SAM], name)?, [id]);
        assert!(matches!(mistake(solver.add(wish(&stale))), Mistake::UnseenValue { .. }));
        assert_eq!(mistake(solver.start_from([(&stale, SAM)])), Mistake::NotListed);
        assert_eq!(solver.set_choices(&mut who, [AMY, SAM], name)?, []);
        assert_eq!(least_cost(&mut solver)?, 0);
    }
    Ok(())
}

#[test]
fn an_old_plan_reads_the_values_that_it_had() -> Outcome {
    let mut solver = Solver::new();
    let mut who = solver.choice("who", [SAM], name)?;
    let mut plans = vec![(solver.solve()?, solver.possible_values([&who])?, SAM)];
    for person in [AMY, OTHER_SAM, DAN, SAM] {
        solver.set_choices(&mut who, [person], name)?;
        plans.push((solver.solve()?, solver.possible_values([&who])?, person));
    }
    for (plan, possible, person) in plans {
        assert_eq!((plan.value(&who), possible.domain(&who).next()), (person, Some(person)));
    }
    Ok(())
}

#[test]
#[should_panic(
    expected = "`night shift` is Dan in this solution, but the handle or term was made without"
)]
fn a_handle_that_is_older_than_a_value_names_its_variable() {
    let mut solver = Solver::new();
    let stale = solver.choice("night shift", [AMY], name).unwrap();
    solver.set_choices(&mut stale.clone(), [DAN], name).unwrap();
    solver.solve().unwrap().value(&stale);
}

#[test]
fn memory_does_not_grow_while_values_come_and_go_and_those_that_are_named_can_return() -> Outcome {
    let list = |from: usize| (from..from + 8).map(|it| format!("order {it}"));
    let mut solver = Solver::new();
    let mut job = solver.choice("job", list(0), String::clone)?;
    solver.add(Constraint::new(job.eq("order 5")).pref(1))?;
    let first = solver.solve()?;
    solver.minimize_moves(2, &first, [&job])?;
    drop(first);
    let mut serve = |rounds: std::ops::Range<usize>| {
        for round in rounds {
            solver.set_choices(&mut job, list(round), String::clone).unwrap();
            solver.solve().unwrap();
        }
    };
    serve(1..1000);
    let growth = allocation_counter::measure(|| serve(1000..6000)).bytes_current;
    assert!(growth < 60_000, "{growth} bytes");

    assert_eq!(solver.set_choices(&mut job, list(2), String::clone)?, []);
    let plan = solver.solve()?;
    assert_eq!((&*plan.value(&job), plan.cost(1), plan.cost(2)), ("order 5", 0, 0));
    Ok(())
}

#[test]
fn replacing_a_long_list_does_not_compare_each_new_value_with_each_old_one() -> Outcome {
    thread_local!(static COMPARISONS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
    struct Order(u32);
    impl PartialEq for Order {
        fn eq(&self, other: &Self) -> bool {
            COMPARISONS.set(COMPARISONS.get() + 1);
            self.0 == other.0
        }
    }
    let mut solver = Solver::new();
    let mut job = solver.choice("job", (0..40_000).map(Order), |it| it.0)?;
    let declaring = COMPARISONS.replace(0);
    solver.set_choices(&mut job, (40_000..80_000).map(Order), |it| it.0)?;
    assert!(COMPARISONS.get() < 4 * declaring, "{} against {declaring}", COMPARISONS.get());
    Ok(())
}
