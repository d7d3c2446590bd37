use fastrand::Rng;

use super::compile::compile;
use super::network::GateKind;
use crate::budget::Budget;
use crate::model::{Role, Scratch};
use crate::{Condition, Constraint, Solver, Term, Var, all, any, count};

fn term(x: &[Var<i64>], depth: u32, random: &mut Rng) -> Term {
    if depth == 0 {
        let constant = random.u8(..4) == 0;
        return if constant { random.i64(-2..4).into() } else { x[random.usize(..x.len())] + 0 };
    }
    let [a, b] = [(); 2].map(|()| term(x, random.u32(..depth), random));
    match random.u8(..8) {
        0 => a + b,
        1 => a - b,
        2 => a * random.i64(-3..4),
        3 => a.abs_diff(b),
        4 => a.min(b),
        5 => a.max(b),
        6 => a * b,
        _ => count([(); 3].map(|()| condition(x, depth - 1, random))),
    }
}

fn condition(x: &[Var<i64>], depth: u32, random: &mut Rng) -> Condition {
    let [a, b] = [(); 2].map(|()| term(x, random.u32(..=depth), random));
    match random.u8(..if depth == 0 { 6 } else { 9 }) {
        0 => a.eq(b),
        1 => a.ne(b),
        2 => a.lt(b),
        3 => a.le(b),
        4 => a.gt(b),
        5 => a.ge(b),
        6 => !condition(x, depth - 1, random),
        7 => all([(); 2].map(|()| condition(x, depth - 1, random))),
        _ => any([(); 3].map(|()| condition(x, depth - 1, random))),
    }
}

#[test]
fn the_network_agrees_with_the_formula_after_any_moves() {
    let (mut random, mut scratch, mut opaque) = (Rng::with_seed(0), Scratch::default(), 0);
    for round in 0..600 {
        let mut solver = Solver::new();
        let domains: [&[i64]; 4] = [&[0, 1], &[-3, 2], &[0, 1, 2, 3], &[-2, 1, 5]];
        let x = domains.map(|values| solver.var("x", values).unwrap());
        let constraint = match round % 4 {
            0 => Constraint::new(condition(&x, 3, &mut random)),
            1 => Constraint::new(condition(&x, 3, &mut random)).pref(1),
            2 => Constraint::minimize(term(&x, 3, &mut random)).pref(1),
            _ => Constraint::maximize(term(&x, 3, &mut random)).pref(1),
        };
        solver.add(constraint).unwrap();
        let (problem, budget) = (solver.problem(), &mut Budget::new(None, None, None));
        let (entry, mut network) = (problem.entry(0), compile(problem, budget).unwrap().unwrap());
        opaque += usize::from(network.nodes.iter().any(|node| node.kind == GateKind::Opaque(0)));

        // The network counts the cost from where it starts.
        let first = entry.formula.evaluate(|var| domains[var as usize][0], &mut scratch);
        let mut values = domains.map(|values| values[0]);
        for _ in 0..40 {
            let var = random.usize(..domains.len());
            let position = random.usize(..domains[var].len());
            values[var] = domains[var][position];
            network.set(var as u32, position as u8);
            let value = entry.formula.evaluate(|var| values[var as usize], &mut scratch);
            if entry.level == 0 {
                assert_eq!(network.violation == 0, value == 1, "round {round}");
            } else {
                let rise = if entry.role == Role::Minimize { value - first } else { first - value };
                assert_eq!((network.cost, network.violation), (rise as f64, 0), "round {round}");
            }
        }
    }
    assert!((20..400).contains(&opaque), "{opaque} formulas were left whole");
}
