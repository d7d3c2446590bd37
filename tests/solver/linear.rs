//! Many different weights, which cores alone cannot settle within the work allowed.

use decorum::best_first::{Choose, Preference};
use decorum::prelude::*;
use decorum::{Constraint, Error};

use crate::Outcome;

struct Item {
    packed: Var<bool>,
    size: usize,
    /// The wish to pack it, with its level and weight, unless that has been removed.
    wish: Option<(ConstraintId, u32, i64)>,
}

fn knapsack(solver: &mut Solver, levels: u32, rng: &mut fastrand::Rng) -> Result<Vec<Item>, Error> {
    let item = |index| {
        let (packed, size) =
            (solver.var(format!("packed[{index}]"), [false, true])?, rng.usize(10..100));
        let (level, weight) =
            (if index % 4 == 0 { levels } else { 1 }, size as i64 + rng.i64(0..30));
        let id = solver.add(Constraint::new(packed).pref(level).weight(weight))?;
        Ok(Item { packed, size, wish: Some((id, level, weight)) })
    };
    (0..100).map(item).collect()
}

fn fits(items: &[Item], room: usize) -> Condition {
    sum(items.iter().map(|item| item.packed * item.size)).le(room)
}

/// By dynamic programming over the room.
fn least_costs(items: &[Item], room: usize) -> [i64; 2] {
    let mut least = vec![[0; 2]; room + 1];
    for item in items {
        let Some((_, level, weight)) = item.wish else { continue };
        for left in (0..=room).rev() {
            least[left][level as usize - 1] += weight;
            least[left] =
                least[left].min(left.checked_sub(item.size).map_or([i64::MAX; 2], |it| least[it]));
        }
    }
    least[room]
}

#[test]
fn a_knapsack_on_two_levels_is_proved_after_each_kind_of_edit() -> Outcome {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(3));
    solver.set_work_limit(3_000_000);
    let mut items = knapsack(&mut solver, 2, &mut rng)?;
    let mut room = 2000;
    let mut capacity = solver.add(fits(&items, room))?;
    for round in 0..13 {
        let solution = solver.solve()?;
        assert!(solution.is_optimal());
        assert_eq!([1, 2].map(|level| solution.cost(level)), least_costs(&items, room));
        if round % 4 == 0 {
            solver.remove(capacity)?;
            room = room + 157 - 35 * round;
            capacity = solver.add(fits(&items, room))?;
            continue;
        }
        let item = &mut items[7 * round];
        let (id, level, weight) = item.wish.unwrap();
        item.wish = match round % 4 {
            1 => solver.remove(id).map(|()| None),
            2 => solver.set_weight(id, weight as u64 / 3).map(|()| Some((id, level, weight / 3))),
            _ => solver.set_pref(id, 3 - level).map(|()| Some((id, 3 - level, weight))),
        }?;
    }
    Ok(())
}

/// A knapsack whose least cost has been found and not yet proved, and that cost.
fn stopped_near_the_optimum() -> Result<(Solver, i64), Error> {
    let (mut solver, mut rng) = (Solver::new(), fastrand::Rng::with_seed(4));
    let items = knapsack(&mut solver, 1, &mut rng)?;
    solver.add(fits(&items, 2000))?;
    let [best, _] = least_costs(&items, 2000);
    solver.set_work_limit(300);
    let mut solutions = (0..10_000).filter_map(|_| solver.solve().ok());
    let bound = solutions.find(|solution| solution.cost(1) == best).unwrap().bound(1);
    assert!((best * 99 / 100..best).contains(&bound), "{bound} for {best}");
    Ok((solver, best))
}

#[test]
fn the_bound_of_a_stopped_search_goes_with_an_edit() -> Outcome {
    let (mut solver, _) = stopped_near_the_optimum()?;
    let capacity = solver.constraints().find(|it| it.level().is_none()).unwrap();
    solver.remove(capacity.id())?;
    assert_eq!(solver.solve()?.bound(1), 0);
    Ok(())
}

/// Relaxes the oldest of each explanation that is not covered yet, which is far from the cheapest.
struct Careless;

impl Choose for Careless {
    fn best_promising_configuration(
        &self,
        _: &[Preference],
        explanations: &[Vec<ConstraintId>],
    ) -> Vec<ConstraintId> {
        let mut relaxed = Vec::new();
        for members in explanations {
            if !members.iter().any(|id| relaxed.contains(id)) {
                relaxed.push(members[0]);
            }
        }
        relaxed
    }
}

#[test]
fn a_stopped_search_survives_a_new_variable_and_another_comparator() -> Outcome {
    let (solver, best) = stopped_near_the_optimum()?;
    for detour in [None, Some(Comparator::Ordered), Some(Comparator::custom(Careless))] {
        let mut solver = solver.clone();
        solver.set_work_limit(None);
        let fresh = solver.var("fresh", 7..9)?;
        if let Some(comparator) = detour {
            solver.set_comparator(comparator);
            solver.set_search(Search::DynamicBacktracking);
            assert!(solver.solve()?.cost(1) > best + 50);
            solver.set_comparator(Comparator::Weighted);
            solver.set_search(Search::Learning);
        }
        let solution = solver.solve()?;
        assert_eq!((solution.cost(1), solution.value(fresh)), (best, 7));
    }
    Ok(())
}

#[test]
fn an_assignment_is_proved() -> Outcome {
    const SIZE: usize = 24;
    let mut solver = Solver::new();
    solver.set_work_limit(3_000_000);
    let place = solver.vars("place", SIZE, 0..SIZE)?;
    solver.add(all_different(&place))?;
    for (job, place) in place.iter().enumerate() {
        let costs = (0..SIZE).map(|place| (job + 1) * (place + 1));
        solver.add(Constraint::minimize(element(costs, place)).pref(1))?;
    }
    // By the rearrangement inequality, the heaviest job goes first.
    let solution = solver.solve()?;
    assert!(solution.is_optimal());
    assert!(solution.values(&place).into_iter().eq((0..SIZE).rev()));
    Ok(())
}

#[test]
fn objectives_over_wide_domains_are_weighed_against_each_other() -> Outcome {
    let mut solver = Solver::new();
    solver.set_work_limit(3_000_000);
    let x = solver.var("x", 0..1_000_000_000_i64)?;
    let y = solver.var("y", 0..1_000_000_000_i64)?;
    solver.add(Constraint::new((2 * x + 5 * y).le(60_882_912)).pref(1).weight(845_777_513))?;
    solver.add(Constraint::minimize(x.abs_diff(410_002_513)).pref(1).weight(15))?;
    solver.add(Constraint::minimize(max([2 * x + y, Term::from(0)])).pref(1).weight(6))?;
    // Each step of x saves 3, which comes to more than the wish is worth.
    let solution = solver.solve()?;
    assert!(solution.is_optimal());
    assert_eq!(solution.values([x, y]), [410_002_513, 0]);

    // Now each step costs 4, and the proof is no longer one to build on.
    solver.add(Constraint::minimize(x).pref(1).weight(7))?;
    let solution = solver.solve()?;
    assert!(solution.is_optimal());
    assert_eq!(solution.values([x, y]), [0, 0]);
    Ok(())
}
