//! Pigeonhole problems, which nogoods alone cannot settle within the work allowed.

use decorum::prelude::*;
use decorum::{Constraint, Error};

use crate::Outcome;

fn solver(work: u64) -> Solver {
    let mut solver = Solver::new();
    solver.set_work_limit(work);
    solver
}

fn variables(solver: &mut Solver, count: usize, most: i64) -> Result<Vec<Var<i64>>, Error> {
    (0..count).map(|index| solver.var(format!("x[{index}]"), 0..=most)).collect()
}

fn pairs(vars: &[Var<i64>]) -> impl Iterator<Item = (Var<i64>, Var<i64>)> {
    (0..vars.len()).flat_map(move |b| (0..b).map(move |a| (vars[a], vars[b])))
}

fn require(
    solver: &mut Solver,
    all: impl Iterator<Item = Condition>,
) -> Result<Vec<ConstraintId>, Error> {
    all.map(|condition| solver.add(condition)).collect()
}

fn wish(
    solver: &mut Solver,
    all: impl Iterator<Item = Condition>,
) -> Result<Vec<ConstraintId>, Error> {
    all.map(|condition| solver.add(Constraint::new(condition).pref(1))).collect()
}

/// The proved least cost, if there is a solution.
#[track_caller]
fn optimum(solver: &mut Solver) -> Result<Option<i64>, Error> {
    match solver.solve() {
        Err(Error::Infeasible(_)) => Ok(None),
        solved => {
            let solution = solved?;
            assert!(solution.is_optimal());
            Ok(Some(solution.cost(1)))
        }
    }
}

/// Each of the people, who count from 1, works at most so many shifts.
fn limits(shifts: &[Var<i64>], people: i64, most: usize) -> impl Iterator<Item = Condition> {
    (1..=people).map(move |person| count(shifts.iter().map(|who| who.eq(person))).le(most))
}

#[test]
fn one_shift_too_many_is_infeasible_until_a_limit_goes() -> Outcome {
    for (people, most, work) in [(5, 4, 500_000), (20, 5, 1_000_000), (66, 1, 3_000_000)] {
        let mut solver = solver(work);
        let shifts = variables(&mut solver, people as usize * most + 1, people)?;
        let limits = require(&mut solver, limits(&shifts, people, most))?;
        require(&mut solver, shifts.iter().map(|who| who.ne(0)))?;
        assert_eq!(optimum(&mut solver)?, None);
        solver.remove(limits[2])?;
        assert_eq!(optimum(&mut solver)?, Some(0));
    }
    Ok(())
}

#[test]
fn an_unstaffed_shift_is_explained_by_all_the_others_and_the_limits() -> Outcome {
    let mut solver = solver(1_000_000);
    let shifts = variables(&mut solver, 23, 4)?;
    require(&mut solver, limits(&shifts, 4, 5))?;
    wish(&mut solver, shifts.iter().map(|who| who.ne(0)))?;
    assert_eq!(optimum(&mut solver)?, Some(3));
    let unstaffed = solver.solve()?.relaxed()[0];
    let explanation = solver.why(unstaffed)?;
    assert!(explanation.is_minimal());
    assert_eq!(explanation.constraints().len(), 20 + 4);
    Ok(())
}

#[test]
fn a_clique_in_a_larger_graph_is_blamed_alone_and_falls_with_an_edge() -> Outcome {
    for most in [11, 1000] {
        let (mut solver, mut rng) = (solver(3_000_000), fastrand::Rng::with_seed(1));
        let vars = variables(&mut solver, 30, most)?;
        require(&mut solver, vars.iter().map(|var| var.lt(12)))?;
        let others = pairs(&vars).skip(13 * 12 / 2).filter(|_| rng.f64() < 0.15);
        require(&mut solver, others.map(|(a, b)| a.ne(b)))?;
        let edges = require(&mut solver, pairs(&vars[..13]).map(|(a, b)| a.ne(b)))?;
        assert_eq!(optimum(&mut solver)?, None);
        let explanation = solver.why_infeasible()?;
        assert!(explanation.is_minimal());
        assert_eq!(explanation.constraints().len(), edges.len() + if most > 11 { 13 } else { 0 });
        solver.remove(edges[40])?;
        assert_eq!(optimum(&mut solver)?, Some(0));
    }
    Ok(())
}

#[test]
fn small_work_limits_add_up_to_the_proof_of_a_clique() -> Outcome {
    let mut solver = solver(300);
    let vars = variables(&mut solver, 14, 12)?;
    require(&mut solver, pairs(&vars).map(|(a, b)| a.ne(b)))?;
    let end = (0..2000).map(|_| solver.solve()).find(|it| !matches!(it, Err(Error::Stopped)));
    assert!(matches!(end, Some(Err(Error::Infeasible(_)))));
    Ok(())
}

/// A ring of five needs three colours, and no clique says so.
#[test]
fn a_clique_with_as_many_values_as_members_takes_them_all() -> Outcome {
    let mut solver = solver(500_000);
    let vars = variables(&mut solver, 15, 11)?;
    require(&mut solver, pairs(&vars).skip(10).map(|(a, b)| a.ne(b)))?;
    let ring = require(&mut solver, (0..5).map(|at| vars[at].ne(vars[(at + 1) % 5])))?;
    assert_eq!(optimum(&mut solver)?, None);
    solver.remove(ring[3])?;
    assert_eq!(optimum(&mut solver)?, Some(0));
    Ok(())
}

#[test]
fn wished_differences_cost_what_an_even_spread_does() -> Outcome {
    let mut solver = solver(1_000_000);
    let vars = variables(&mut solver, 14, 10)?;
    let wishes = wish(&mut solver, pairs(&vars).map(|(a, b)| a.ne(b)))?;
    assert_eq!(optimum(&mut solver)?, Some(3));
    solver.remove_all(wishes[13 * 12 / 2..].iter().copied())?;
    assert_eq!(optimum(&mut solver)?, Some(2));
    Ok(())
}

/// Each row, each column and both long diagonals have a pair of one colour.
#[test]
fn overlapping_cliques_of_wishes_are_packed() -> Outcome {
    let mut solver = solver(500_000);
    let squares = variables(&mut solver, 25, 3)?;
    let attack = |&(a, b): &(usize, usize)| {
        let (down, across) = ((a / 5).abs_diff(b / 5), (a % 5).abs_diff(b % 5));
        down == 0 || across == 0 || down == across
    };
    let lines = (0..25).flat_map(|b| (0..b).map(move |a| (a, b))).filter(attack);
    wish(&mut solver, lines.map(|(a, b)| squares[a].ne(squares[b])))?;
    assert_eq!(optimum(&mut solver)?, Some(12));
    Ok(())
}

#[test]
fn a_weighted_sum_of_distinct_values_has_its_least_and_its_most() -> Outcome {
    for (most, is_pairwise) in
        [(11, false), (100, false), (1 << 40, false), (20, true), (5000, true)]
    {
        let mut solver = solver(1_000_000);
        let vars = variables(&mut solver, 12, most)?;
        let apart = if is_pairwise {
            require(&mut solver, pairs(&vars).map(|(a, b)| a.ne(b)))?
        } else {
            vec![solver.add(all_different(&vars))?]
        };
        let weights = [5, 5, 4, 3, 3, 3, 2, 2, 1, 1, 1, 1_i64];
        let total = sum(vars.iter().zip(weights).map(|(&var, weight)| var * weight));
        let least: i64 = (0..).zip(weights).map(|(value, weight)| value * weight).sum();
        let above = solver.add(total.gt(most * weights.iter().sum::<i64>() - least))?;
        assert_eq!(optimum(&mut solver)?, None);
        solver.remove(above)?;
        solver.add(total.lt(least))?;
        assert_eq!(optimum(&mut solver)?, None);
        solver.remove(apart[0])?;
        assert_eq!(optimum(&mut solver)?, Some(0));
    }
    Ok(())
}

/// Each of four instruments takes one photograph of each scene. A value's remainder is its instrument.
#[test]
fn wishes_that_clash_value_by_value_are_counted_and_come_back() -> Outcome {
    let (mut solver, mut clashes) = (solver(100_000), Vec::new());
    for scene in 0..2 {
        let values = |at: i64| [0, 5 * at + 1, 5 * at + 2, 5 * at + 3, 5 * at + 4];
        let photographs = (0..14).map(|at| solver.var(format!("x[{scene}][{at}]"), values(at)));
        let photographs: Vec<Var<i64>> = photographs.collect::<Result<_, _>>()?;
        let apart = pairs(&photographs).map(|(a, b)| any([((b - a) % 5).ne(0), a.eq(0)]));
        clashes = require(&mut solver, apart)?;
        wish(&mut solver, photographs.iter().map(|photograph| photograph.ne(0)))?;
    }
    assert_eq!(optimum(&mut solver)?, Some(10 + 10));
    solver.remove_all(clashes[13 * 12 / 2..].iter().copied())?;
    assert_eq!(optimum(&mut solver)?, Some(10 + 9));
    Ok(())
}

/// The limits of two teams can be added up in one cut, from which the overfull team's variables drop out.
#[test]
fn a_count_over_unrelated_parts_falls_with_a_constraint_of_either() -> Outcome {
    for seed in 0..8 {
        let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(seed));
        solver.set_work_limit(3_000_000);
        let (kinds, room, desks) = (random.usize(4..7), random.usize(2..5), random.usize(6..13));
        let team = solver.vars("team", kinds * room, 0..kinds)?;
        let crowd = solver.vars("crowd", desks + team.len() + 2, 0..desks)?;
        for kind in 1..kinds {
            solver.add(count(team.iter().map(|it| it.eq(kind - 1))).le(room))?;
        }
        let mut planted = Vec::from_iter((0..team.len()).map(|member| member % kinds));
        random.shuffle(&mut planted);
        for (a, b) in (0..team.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if planted[a] != planted[b] && random.bool() {
                solver.add(team[a].ne(team[b]))?;
            }
        }
        let limit = |desk| solver.add(count(crowd.iter().map(|it| it.eq(desk))).le(1));
        let limits = (0..desks).map(limit).collect::<Result<Vec<_>, _>>()?;
        assert!(matches!(solver.solve(), Err(decorum::Error::Infeasible(_))));
        solver.remove(limits[0])?;
        assert!(solver.solve()?.is_optimal());
    }
    Ok(())
}
