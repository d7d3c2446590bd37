//! Groups as a user meets them: listed keys, edits, texts, panics and bounds.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use decorum::prelude::*;
use decorum::{Error, Explanation, Groups, Mistake, VarId, apply, count_distinct, group};

type Outcome = Result<(), Error>;

fn mistake<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Mistake {
    match outcome {
        Err(Error::Invalid { mistake, .. }) => mistake,
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_persons_rule_has_its_own_text_and_reason() -> Outcome {
    let (hours, staff) = ([8, 8, 6], ["Amy", "Dan"]);
    let mut solver = Solver::new();
    model! { solver =>
        var who[3] in staff;
        let roster = group(hours.iter().zip(&who));
        limits: for person in staff {
            roster.of(person).sum(|&hours| hours) <= 14;
        }
        #[pref(1)] free: roster.of("Dan").count() == 0;
    }
    assert_eq!(solver.solve()?.relaxed(), [free]);
    assert_eq!(solver.why(free)?.constraints(), [limits[0]]);
    let text = solver.constraint(limits[1])?.expression();
    assert_eq!(text, "roster.of(person).sum(|&hours| hours) <= 14 for Dan");
    let plain = solver.add(roster.of("Amy").count().le(2))?;
    assert_eq!(solver.constraint(plain)?.expression(), "group(...).of(Amy).count() <= 2");
    Ok(())
}

#[test]
fn a_rule_for_someone_who_comes_later_holds_once_they_do() -> Outcome {
    let mut solver = Solver::new();
    let mut who = Vec::new();
    for shift in 0..3 {
        who.push(
            solver.choice(format!("shift {shift}"), [None, Some("Amy")], |it| format!("{it:?}"))?,
        );
    }
    let items = |who: &[decorum::Choice<_>]| {
        Vec::from_iter((0..).zip(who).map(|(shift, who)| (shift, who.clone(), who.is_some())))
    };
    let roster = group(items(&who));
    solver.add(roster.of("Amy").count().le(1))?;
    solver.add(roster.of("Dan").sum(|&shift: &i64| shift).ge(0))?;
    solver.add(roster.all(|shifts| shifts.len() <= 2))?;
    solver
        .add(Constraint::maximize(roster.count() + roster.of("Dan").sum(|&shift| shift)).pref(1))?;
    let before = solver.solve()?;
    assert_eq!(before.cost(1), -1);

    for who in &mut who {
        let people = [None, Some("Amy"), Some("Dan")];
        assert_eq!(solver.set_choices(who, people, |it| format!("{it:?}"))?, []);
    }
    assert!(matches!(mistake(solver.solve()), Mistake::UnseenValue { .. }));
    solver.set_items(&roster, items(&who))?;
    let after = solver.solve()?;
    assert_eq!(after.values(&who), [Some("Amy"), Some("Dan"), Some("Dan")]);
    assert_eq!([&before, &after].map(|plan| plan.value(roster.of("Dan").count())), [0, 2]);
    Ok(())
}

#[test]
fn an_item_leaves_with_its_variable_and_a_clone_keeps_it() -> Outcome {
    let mut solver = Solver::new();
    let bin = solver.vars("bin", 3, 0..3)?;
    let bins = group([4, 4, 4].into_iter().zip(&bin));
    solver.add(bins.all_pairs(|a, b| a + b <= 7))?;
    solver.add(Constraint::minimize(bins.count()).pref(1))?;
    let mut clone = solver.clone();
    assert_eq!(solver.remove_variable_with_constraints(bin[0])?, []);
    assert_eq!([solver.solve()?.cost(1), clone.solve()?.cost(1)], [2, 3]);

    let distinct = solver.add(count_distinct(&bin[1..]).eq(2))?;
    assert!(
        matches!(mistake(solver.remove_variable(bin[1])), Mistake::StillUsed { constraint, .. } if constraint == distinct)
    );
    Ok(())
}

#[test]
fn refused_items_change_nothing() -> Outcome {
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    let (x, y) = (solver.var("x", 0..3_i64)?, other.var("y", 0..3_i64)?);
    let groups = group([(1_i64, x + 0)]);
    solver.add(Constraint::maximize(groups.of(1).sum(|&it| it) * 2).pref(1))?;
    assert_eq!(mistake(solver.set_items(&groups, [(i64::MAX - 1, x + 0)])), Mistake::Overflow);
    assert_eq!(mistake(solver.set_items(&groups, [(1, y + 0)])), Mistake::ForeignVariable);
    assert_eq!(mistake(solver.set_items(&groups, [(1, 6 / x)])), Mistake::UnfitKey);
    assert_eq!(mistake(solver.set_items(&groups, [(1, groups.count())])), Mistake::UnfitKey);
    assert_eq!(mistake(solver.add(groups.of(u64::MAX).count().eq(0))), Mistake::Overflow);
    assert_eq!(mistake(solver.add(groups.of(0).sum(|_| u64::MAX).eq(0))), Mistake::Overflow);
    assert_eq!(solver.solve()?.cost(1), -2);
    Ok(())
}

#[test]
fn an_index_by_a_count_follows_more_items() -> Outcome {
    let (mut solver, prices) = (Solver::new(), [5, 3, 1]);
    model! { solver =>
        var x[4] in 0..2;
        let groups = group((0..2).zip(&x));
        prices[groups.of(0).count()] <= 3;
        #[pref(1)] minimize(match groups.of(0).count() { 0..=1 => 7, 2 => 4, _ => 0 });
    }
    solver.set_items(&groups, (0..4).zip(&x))?;
    assert_eq!(solver.solve()?.cost(1), 4);
    Ok(())
}

#[test]
fn a_panic_in_a_closure_is_passed_on_and_loses_nothing() -> Outcome {
    for (threads, calls) in
        [1, 3].into_iter().flat_map(|it| [0, 5, 300, 2500].map(|calls| (it, calls)))
    {
        let (mut solver, left) = (Solver::new(), Arc::new(AtomicU64::new(calls)));
        solver.set_threads(threads);
        solver.set_first_turn(64);
        let x = solver.vars("x", 5, 0..3)?;
        let fuse = left.clone();
        let squares = group((1..6_u32).zip(&x)).sum(move |items| {
            assert_ne!(fuse.fetch_sub(1, Relaxed), 0, "the user's panic");
            items.iter().copied().sum::<u32>().pow(2)
        });
        solver.add(Constraint::minimize(&squares).pref(1))?;
        let wish = solver.add(Constraint::new(squares.le(74)).pref(2))?;
        let ask = |solver: &mut Solver| {
            let cost = solver.solve()?.cost(1);
            Ok::<_, Error>((
                cost,
                solver.why(wish)?.constraints().len(),
                solver.propagate()?.domain(x[0]).count(),
            ))
        };
        let has_panicked = catch_unwind(AssertUnwindSafe(|| ask(&mut solver))).is_err();
        assert_eq!(has_panicked, left.load(Relaxed) > calls);
        left.store(u64::MAX, Relaxed);
        assert_eq!(ask(&mut solver)?, (75, 0, 3));
    }
    Ok(())
}

#[test]
fn a_panic_in_a_weight_leaves_the_old_rule_and_the_old_items() -> Outcome {
    let (mut solver, is_armed) = (Solver::new(), Arc::new(AtomicBool::new(false)));
    let x = solver.var("x", 0..3)?;
    let groups = group([(5, x)]);
    let load = || {
        let is_armed = is_armed.clone();
        groups
            .of(1)
            .sum(move |&it| if is_armed.load(Relaxed) { panic!("the user's panic") } else { it })
    };
    let rule = solver.add(Constraint::maximize(load()).pref(1))?;
    is_armed.store(true, Relaxed);
    assert!(
        catch_unwind(AssertUnwindSafe(|| solver.replace(rule, Constraint::minimize(load()))))
            .is_err()
    );
    assert!(catch_unwind(AssertUnwindSafe(|| solver.set_items(&groups, [(9, x)]))).is_err());
    is_armed.store(false, Relaxed);
    assert_eq!(solver.solve()?.cost(1), -5);
    Ok(())
}

#[test]
fn a_closure_on_wide_variables_sees_only_their_values() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 3, (0..200_i64).map(|it| 7 * it))?;
    let miss = apply(&x, |x| {
        assert!(x.iter().all(|it| it % 7 == 0));
        (x[0] * x[1] + x[2]).abs_diff(7 * 1234)
    });
    solver.add(miss.eq(0))?;
    let x = solver.solve()?.values(&x);
    assert_eq!(x[0] * x[1] + x[2], 7 * 1234);
    Ok(())
}

#[test]
fn a_closure_that_gives_a_signed_cost_is_proved_on_a_small_model() -> Outcome {
    let mut solver = Solver::new();
    let x = solver.vars("x", 12, 0..2)?;
    let distance = group((1..=12_i64).zip(&x))
        .of(0)
        .map(|items| (items.iter().map(|&it| it * it).sum::<i64>() - 2).abs() - 3);
    solver.add(Constraint::minimize(distance).pref(1))?;
    solver.set_work_limit(50_000_000);
    let plan = solver.solve()?;
    assert_eq!((plan.cost(1), plan.is_optimal()), (-2, true));
    Ok(())
}

#[test]
fn the_bound_counts_each_kind_of_capacity() -> Outcome {
    let mut solver = Solver::new();
    model! { solver =>
        var host[900] in 0..600;
        let hosted = group((0..900).zip(&host));
        for place in 0..600 {
            let (guests, is_wide) = (hosted.of(place), place % 2 == 0);
            guests.sum(|&it| 1 + 2 * (it % 2)) <= if is_wide { 18 } else { 6 };
            guests.sum(|&it| 3 - 2 * (it % 2)) <= if is_wide { 6 } else { 18 };
            #[pref(1, weight = 5)] guests.count() == 0;
        }
    }
    solver.set_work_limit(1_000_000);
    // Either kind alone would need 100 places.
    assert_eq!(solver.solve()?.bound(1), 5 * 150);
    Ok(())
}

#[test]
fn a_closure_that_captures_nothing_goes_through_the_items_once() -> Outcome {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let mut solver = Solver::new();
    let host = solver.vars("host", 500, 0..100)?;
    let hosted = group((0..500).zip(&host));
    for place in 0..100 {
        solver.add(hosted.of(place).sum(|_| CALLS.fetch_add(1, Relaxed) < u64::MAX).le(9))?;
    }
    assert_eq!(CALLS.load(Relaxed), 500);
    Ok(())
}

/// Sixty guests want one of 25 rooms for two, and a guest matters the more the greater their number.
fn hotel(solver: &mut Solver) -> Result<(Vec<Var<usize>>, Groups<usize>), Error> {
    let room = solver.vars("room", 60, 0..=25_usize)?.to_vec();
    let guests = group(room.iter().enumerate().map(|(guest, room)| (guest, room, room.lt(25))));
    model! { solver =>
        for r in 0..25 {
            #[name("room {r}'s beds")] guests.of(r).count() <= 2;
        }
        for (guest, room) in room.iter().enumerate() {
            #[pref(1, weight = guest + 1)] #[name("guest {guest} stays")] room != 25;
        }
    }
    Ok((room, guests))
}

#[test]
fn a_local_reason_on_a_large_group_names_the_full_places_and_who_is_there() -> Outcome {
    let mut solver = Solver::new();
    let (room, guests) = hotel(&mut solver)?;
    let alone = solver.add(Constraint::new(guests.of(7).count().le(1)).pref(2))?;
    let plan = solver.solve()?;
    assert_eq!(plan.cost(1), (1..=10).sum::<i64>());

    let reason = solver.why_locally(plan.relaxed()[0])?;
    assert_eq!(reason.members().len(), 25);
    assert!(reason.members().iter().all(|it| it.name().is_some_and(|it| it.ends_with("beds"))));
    let named =
        |reason: &Explanation| Vec::from_iter(reason.given().iter().map(|it| it.variable.id()));
    assert_eq!(named(&reason), Vec::from_iter(room[10..].iter().map(VarId::from)));

    let there = room.iter().filter(|&&it| plan.value(it) == 7).map(VarId::from);
    assert_eq!(named(&solver.why_locally(alone)?), Vec::from_iter(there));
    Ok(())
}

#[test]
fn a_free_place_in_a_large_group_is_no_reason_but_a_better_plan() -> Outcome {
    let mut solver = Solver::new();
    let (room, _) = hotel(&mut solver)?;
    solver.start_from(
        room.iter().enumerate().map(|(guest, var)| (var, if guest < 49 { guest / 2 } else { 25 })),
    )?;
    solver.set_work_limit(1);
    let plan = solver.solve()?;
    solver.set_work_limit(None);
    assert!(matches!(solver.why_locally(plan.relaxed()[0]), Err(Error::NotProved(_))));
    assert_eq!(solver.better_solution().map(|it| it.value(room[49])), Some(24));
    Ok(())
}

#[test]
fn a_capacity_in_bytes_that_one_byte_would_pass_is_a_local_reason() -> Outcome {
    const SIZE: i64 = 40_000_000_000;
    let mut solver = Solver::new();
    let disk = solver.vars("disk", 50, 0..2_usize)?.to_vec();
    let files = group((0..50).zip(&disk));
    let room = solver.add(files.of(0).sum(|_| SIZE).le(2 * SIZE - 1))?;
    solver.add(Constraint::new(disk[0].eq(0)).pref(1))?;
    let second = solver.add(Constraint::new(disk[1].eq(0)).pref(2))?;
    solver.start_from(disk.iter().enumerate().map(|(file, var)| (var, usize::from(file > 0))))?;
    solver.solve()?;
    assert_eq!(solver.why_locally(second)?.constraints(), [room]);
    Ok(())
}
