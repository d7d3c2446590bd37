//! The graph against evaluation from nothing, on random formulas under trials, commits and edits.

use fastrand::Rng;

use super::Graph;
pub(crate) use super::check::from_nothing;
use crate::analysis::Analysis;
use crate::budget::Budget;
use crate::model::{Edit, Problem, Ranking};
use crate::{
    Automaton, Condition, Constraint, Solver, Term, Var, all, all_different, any, cardinality,
    circuit, count, cumulative, element, if_else, max, min, no_overlap, regular, routes, sum,
    table,
};

pub const DOMAINS: [&[i64]; 8] = [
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
        self.terms.truncate(self.random.usize(..4));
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
            _ if self.random.bool() => {
                let pair = self.x[3] * 2 + self.x[self.random.usize(..2)];
                Constraint::minimize(3 * element([5, 0, 2, 9, 1, 1, 7, 4], pair) - self.x[2])
            }
            _ => Constraint::maximize(moderate(self.term(depth + 1))),
        }
        .pref(level)
        .weight(weight)
    }
}

/// Tries a few changes at once, and holds their price against the formulas. It says whether those hold afterwards.
fn check_move(graph: &mut Graph, problem: &Problem, random: &mut Rng) -> bool {
    let totals = |graph: &Graph| {
        Vec::from_iter(graph.state.nodes.iter().map(|node| (node.total, node.value)))
    };
    let (before, mut checkpoint) = ((graph.values.clone(), totals(graph)), graph.checkpoint());
    for _ in 0..random.usize(1..4) {
        let var = random.usize(..DOMAINS.len());
        if graph.variables[var].definition.is_none() {
            graph.set(var as u32, DOMAINS[var][random.usize(..DOMAINS[var].len())]);
        }
        if random.bool() {
            graph.propagate();
            checkpoint = if random.bool() { graph.checkpoint() } else { checkpoint };
            // Blaming commits an invariant early.
            random.choice(graph.broken.clone()).map(|root| graph.blame(root, random));
        }
    }
    graph.propagate();
    graph.check_price(problem);
    match random.u8(..4) {
        0 => {
            graph.discard();
            assert_eq!((graph.values.clone(), totals(graph)), before);
        }
        1 => graph.discard_since(checkpoint),
        _ => {}
    }
    graph.check_price(problem);
    graph.commit();
    let holds = from_nothing(problem, graph.ranking(), &graph.values).0;
    assert!(graph.values.iter().zip(DOMAINS).all(|(value, domain)| domain.contains(value)));
    assert_eq!(graph.broken.is_empty(), holds, "at {:?}", graph.values);
    assert!(
        !holds
            || graph
                .variables
                .iter()
                .zip(&graph.values)
                .all(|(variable, &value)| variable.admits(value))
    );
    holds
}

#[derive(Default)]
struct Follower {
    analysis: Analysis,
    graph: Graph,
}

impl Follower {
    fn follow(&mut self, problem: &Problem, slots: impl IntoIterator<Item = u32>) {
        for edit in slots.into_iter().map(Edit::Constraint) {
            self.analysis.edited(edit);
            self.graph.edited(edit);
        }
        let budget = &mut Budget::new(None, None, None);
        if let Some(structure) = self.analysis.follow(problem, budget).unwrap() {
            self.graph.define_by(&structure.definitions);
        }
        self.graph.follow(problem, budget).unwrap();
    }
}

#[test]
fn the_graph_agrees_with_the_formulas_after_any_moves_and_edits() {
    let (mut verdicts, mut reached) = ([0; 2], [0; 3]);
    for seed in 0..1500 {
        let mut solver = Solver::new();
        let (mut generator, mut ids) = (Generator::new(&mut solver, seed), Vec::new());
        let ranking = if seed % 4 == 0 { Ranking::Ordered } else { Ranking::Weighted };
        let mut follower = Follower { graph: Graph::new(ranking), ..Follower::default() };
        for _ in 0..8 {
            let removed = (ids.len() > generator.random.usize(..4))
                .then(|| ids.swap_remove(generator.random.usize(..ids.len())));
            removed.into_iter().for_each(|id| solver.remove(id).unwrap());
            let added = solver.add(generator.constraint()).ok();
            ids.extend(added);
            follower.follow(solver.problem(), removed.into_iter().chain(added).map(|id| id.slot));
            let (graph, random) = (&mut follower.graph, &mut generator.random);
            reached[0] += graph.variables.iter().filter(|it| it.definition.is_some()).count();
            reached[1] += graph.variables.iter().filter(|it| !it.pairs.is_empty()).count();
            reached[2] += graph.edits.shared.len();
            // After so many changes, the last values are evaluated from nothing.
            graph.load(
                (0..400)
                    .map(|step| (step % 8, *random.choice(DOMAINS[step as usize % 8]).unwrap())),
            );
            for _ in 0..12 {
                verdicts[usize::from(check_move(graph, solver.problem(), random))] += 1;
            }
        }
        solver.remove_all(ids.clone()).unwrap();
        follower.follow(solver.problem(), ids.iter().map(|id| id.slot));
        let Graph { variables, edits, state, .. } = &follower.graph;
        assert!(
            variables.iter().all(|it| it.edges().count() + it.pairs.len() == 0),
            "an edit left an edge behind"
        );
        assert!(edits.shared.is_empty() && state.nodes.iter().all(|node| node.value == 0));
    }
    // Terms are shared at this size only under the self-check.
    let enough = [200, 200, if cfg!(feature = "self-check") { 50 } else { 0 }];
    assert!(verdicts.iter().all(|&count| count > 20_000), "{verdicts:?}");
    assert!(reached.iter().zip(enough).all(|(&count, enough)| count >= enough), "{reached:?}");
}

/// Long trials on long constraints, which invariants commit early, and permutations, which a circuit prices by stretches.
#[test]
fn long_global_constraints_agree_with_their_meaning() {
    let automaton = Automaton::<i64>::new(
        0,
        (0..24_i64)
            .flat_map(|on| [(0, on, on as usize % 2), (1, on, 0)])
            .filter(|it| it.0 == 0 || it.1 > 1),
        [0],
    );
    for kind in 0..7 {
        let (mut solver, mut random) = (Solver::new(), Rng::with_seed(kind));
        let x = solver.vars("x", 24, 0..24_i64).unwrap();
        let constraint = match kind {
            0 => circuit(&x).into(),
            1 => routes(&x, [0, 5, 6]).into(),
            2 => all_different(&x).into(),
            3 => cardinality(&x, (0..24).map(|value| (value, 1..=1))).into(),
            4 => regular(&x, &automaton).into(),
            5 => no_overlap(x.iter().map(|start| (start, 1))).into(),
            _ => Constraint::minimize(max(&x) + 30 * min(x[3..].iter())).pref(1),
        };
        solver.add(constraint).unwrap();
        let (mut follower, mut verdicts) = (Follower::default(), [0; 2]);
        follower.follow(solver.problem(), []);
        let graph = &mut follower.graph;
        graph.load((0..24).map(|stop| (stop, stop.into())));
        for _ in 0..3000 {
            let most = random.usize(2..12);
            let stops = Vec::from_iter((0..random.usize(2..=most)).map(|_| random.u32(..24)));
            for pair in stops.windows(2) {
                let [a, b] = [0, 1].map(|it| graph.values[pair[it] as usize]);
                graph.set(pair[0], b);
                graph.set(pair[1], if random.u8(..20) == 0 { random.i64(0..24) } else { a });
            }
            graph.propagate();
            graph.check_price(solver.problem());
            let holds = from_nothing(solver.problem(), Ranking::Weighted, &graph.values).0;
            verdicts[usize::from(holds)] += 1;
            if holds { graph.commit() } else { graph.discard() }
        }
        assert!(verdicts[1] > 50 && (kind == 6 || verdicts[0] > 50), "{kind}: {verdicts:?}");
    }
}
