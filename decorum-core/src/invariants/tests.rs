//! The graph against evaluation from scratch, on random formulas under moves, undoing and edits.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Checkpoint, Graph, Tier};
use crate::budget::Budget;
use crate::model::{Problem, Ranking, Role, Scratch};
use crate::{
    Automaton, Condition, Constraint, Solver, Term, Var, all, all_different, any, cardinality,
    circuit, count, cumulative, element, if_else, max, min, no_overlap, regular, routes, sum,
    table,
};

const DOMAINS: [&[i64]; 8] = [
    &[0, 1],
    &[0, 1],
    &[-3, 2],
    &[0, 1, 2, 3],
    &[0, 1, 2, 3],
    &[-2, 1, 5],
    &[0, 1, 2, 9000],
    &[-(1 << 61), 0, 1, 1 << 61],
];

pub struct Generator {
    pub x: Vec<Var<i64>>,
    pub random: Rng,
    /// Earlier terms, so that some are shared.
    terms: Vec<Term>,
}

impl Generator {
    pub fn new(solver: &mut Solver, seed: u64) -> Self {
        let x = DOMAINS.iter().map(|&values| solver.var("x", values).unwrap()).collect();
        Self { x, random: Rng::with_seed(seed), terms: Vec::new() }
    }

    fn terms<const N: usize>(&mut self, depth: u32) -> [Term; N] {
        [(); N].map(|()| {
            let depth = self.random.u32(..=depth);
            self.term(depth)
        })
    }

    fn term(&mut self, depth: u32) -> Term {
        if depth == 0 {
            return match self.random.u8(..20) {
                0..4 => self.random.i64(-2..4).into(),
                4 => self.x[7].into(),
                5..8 if !self.terms.is_empty() => {
                    self.terms[self.random.usize(..self.terms.len())].clone()
                }
                _ => self.x[self.random.usize(..7)].into(),
            };
        }
        let [a, b, c] = self.terms(depth - 1);
        let term = match self.random.u8(..15) {
            0 => a + b,
            1 => a - b,
            2 => a * self.random.i64(-3..4),
            3 => a.abs_diff(b),
            4 => a.min(b),
            5 => a.max(b),
            6 => a * b,
            7 => a / b,
            8 => a % b,
            9 => if_else(self.condition(depth - 1), a, b),
            10 => element([a, b, c, self.x[3].into()], self.terms::<1>(depth - 1)[0].clone()),
            11 => element([4, -1, 0, 7], a),
            12 => max([a, b, c]) - min(self.terms::<3>(0)),
            13 => sum([a, b, c]),
            _ => count([(); 3].map(|()| self.condition(depth - 1))),
        };
        self.terms.push(term.clone());
        term
    }

    fn condition(&mut self, depth: u32) -> Condition {
        let [a, b, c, d] = self.terms(depth);
        let [e, f, g] = self.terms(0).map(|term| term.abs());
        match self.random.u8(..if depth == 0 { 17 } else { 24 }) {
            0 | 1 => a.eq(b),
            2 => a.ne(b),
            3 => a.lt(b),
            4 => a.le(b),
            5 => a.gt(b),
            6 => a.ge(b),
            7 => self.x[self.random.usize(..7)].eq(a),
            8 => a.is_in(if self.random.bool() { vec![-2, 1, 2] } else { vec![0, 1, 2] }),
            9 => all_different([a, b, c]),
            10 => table([a, b, c], [[0, 0, 0], [0, 1, 2], [1, 1, 0], [2, 0, 1], [3, 1, 1]]),
            11 => no_overlap([(a, e), (b, f), (c, 2.into())]),
            12 => cumulative(
                [(a, e, 2.into()), (b, 2.into(), f), (c, 3.into(), 1.into())]
                    as [(Term, Term, Term); 3],
                g,
            ),
            13 => regular(
                [a, b, c],
                &Automaton::<i64>::new(0, [(0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 2, 1)], [0]),
            ),
            14 => cardinality([a, b, c], [(0, 1..=2), (1, 0..=1)]),
            15 => circuit([a, b, c]),
            16 => routes([a, b, c, d], [0, 2]),
            17 | 18 => !self.condition(depth - 1),
            19 | 20 => all([(); 2].map(|()| self.condition(depth - 1))),
            _ => any((0..self.random.usize(..4))
                .map(|_| self.condition(depth - 1))
                .collect::<Vec<_>>()),
        }
    }

    /// The solver refuses some of these, as too large or as objectives that can be undefined.
    pub fn constraint(&mut self) -> Constraint {
        self.terms.clear();
        let (depth, level, weight) =
            (self.random.u32(..3), self.random.u32(1..3), self.random.u64(1..4));
        // Costs are summed in floating point, which is exact only for moderate ones.
        let moderate = |term: Term| term.min(1000).max(-1000);
        match self.random.u8(..8) {
            0..4 => return Constraint::new(self.condition(depth)),
            4 | 5 => Constraint::new(self.condition(depth)),
            6 => Constraint::minimize(
                moderate(self.term(depth + 1)) + count([(); 2].map(|()| self.condition(0))),
            ),
            _ => Constraint::maximize(moderate(self.term(depth + 1))),
        }
        .pref(level)
        .weight(weight)
    }
}

/// Whether the required constraints hold, and the cost of each tier.
pub fn from_scratch(
    problem: &Problem,
    ranking: Ranking,
    values: &[i64],
) -> (bool, BTreeMap<Tier, f64>) {
    let (mut holds, mut costs) = (true, BTreeMap::new());
    for entry in problem.iter() {
        let value = entry.formula.evaluate(|var| values[var as usize], &mut Scratch::default());
        let (rank, weight) = ranking.place(entry.id().slot, entry);
        let cost = match entry.role {
            Role::Condition => 1 - value,
            Role::Minimize => value,
            Role::Maximize => -value,
        };
        holds &= entry.level > 0 || cost == 0;
        *costs.entry(Graph::tier(rank)).or_default() +=
            if entry.level > 0 { cost as f64 * weight as f64 } else { 0.0 };
    }
    (holds, costs)
}

/// Moves a few variables at once, and holds the effect against the formulas. It says whether they hold.
fn check_move(graph: &mut Graph, problem: &Problem, random: &mut Rng) -> bool {
    let ranking = graph.ranking();
    let (values, (_, mut costs)) =
        (graph.values.clone(), from_scratch(problem, ranking, &graph.values));
    let totals = |graph: &Graph| {
        graph.state.nodes.iter().map(|node| (node.total, node.value)).collect::<Vec<_>>()
    };
    let before = totals(graph);
    for _ in 0..random.usize(1..4) {
        let var = random.usize(..DOMAINS.len());
        if graph.variables[var].definition.is_none() {
            graph.set(var as u32, DOMAINS[var][random.usize(..DOMAINS[var].len())]);
        }
        if random.bool() {
            graph.propagate();
        }
    }
    graph.propagate();
    if random.u8(..3) == 0 {
        graph.discard();
        assert_eq!((&graph.values, totals(graph)), (&values, before));
    }
    for rise in graph.price().costs {
        *costs.get_mut(&rise.tier).unwrap() += rise.exact;
    }
    graph.commit();
    let expected = from_scratch(problem, ranking, &graph.values);
    assert!(graph.values.iter().zip(DOMAINS).all(|(value, domain)| domain.contains(value)));
    assert_eq!((graph.broken.is_empty(), costs), expected, "at {:?}", graph.values);
    if expected.0 {
        assert!(
            graph
                .variables
                .iter()
                .zip(&graph.values)
                .all(|(variable, &value)| variable.admits(value))
        );
    }
    expected.0
}

#[test]
fn the_network_agrees_with_the_formulas_after_any_moves_and_edits() {
    let (mut verdicts, mut defined) = ([0; 2], 0);
    for seed in 0..1500 {
        let mut solver = Solver::new();
        let (mut generator, mut ids) = (Generator::new(&mut solver, seed), Vec::new());
        let mut graph =
            Graph::new(if seed % 4 == 0 { Ranking::Ordered } else { Ranking::Weighted });
        for _ in 0..8 {
            if ids.len() > generator.random.usize(..4) {
                let id = ids.swap_remove(generator.random.usize(..ids.len()));
                solver.remove(id).unwrap();
                graph.edited(crate::model::Edit::Constraint(id.slot));
            }
            if let Ok(id) = solver.add(generator.constraint()) {
                graph.edited(crate::model::Edit::Constraint(id.slot));
                ids.push(id);
            }
            graph.follow(solver.problem(), &mut Budget::new(None, None, None)).unwrap();
            defined += graph.variables.iter().filter(|it| it.definition.is_some()).count();
            // After so many changes, the last values are evaluated from scratch.
            let random = &mut generator.random;
            graph.load(
                (0..400)
                    .map(|step| (step % 8, *random.choice(DOMAINS[step as usize % 8]).unwrap())),
            );
            for _ in 0..12 {
                verdicts[usize::from(check_move(
                    &mut graph,
                    solver.problem(),
                    &mut generator.random,
                ))] += 1;
            }
        }
        for id in ids {
            solver.remove(id).unwrap();
            graph.edited(crate::model::Edit::Constraint(id.slot));
        }
        graph.follow(solver.problem(), &mut Budget::new(None, None, None)).unwrap();
        assert!(
            graph.variables.iter().all(|it| it.edges().count() == 0 && it.readers == 0),
            "an edit left a edge behind"
        );
    }
    assert!(
        verdicts.iter().all(|&count| count > 20_000) && defined > 200,
        "{verdicts:?}, {defined} defined"
    );
}
