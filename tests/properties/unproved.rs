//! Edits between stopped solves, on problems whose wishes are too hard to prove. These are too
//! large for the oracle, so each answer is held against the expressions, and against a new solver.

use std::cell::RefCell;
use std::collections::BTreeMap;

use decorum::{Comparator, Constraint, ConstraintId, Error, Solution, Solver, Var, sum};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::check_one_in;
use crate::harness::build::{self, Handle};
use crate::harness::cheapest::Cheapest;
use crate::harness::syntax::{Expr, Op};

/// There is one table too few, and nobody wants to share one.
const GUESTS: usize = 12;
const TABLES: i64 = GUESTS as i64 - 1;

#[derive(Clone, Debug)]
enum Edit {
    /// A guest must leave the table that the last plan gave.
    Evict(usize),
    Require(Expr),
    Remove(usize),
    /// The first few guests start at these tables.
    Start(Vec<i64>),
}

fn edit() -> impl Strategy<Value = Edit> {
    let guests = |count| {
        let all = Vec::from_iter((0..GUESTS).map(Expr::Var));
        proptest::sample::subsequence(all, count).prop_shuffle()
    };
    let rule = prop_oneof![
        (select(vec![Op::Lt, Op::Eq, Op::Ne]), guests(2)).prop_map(|(op, it)| op.of(it)),
        (vec(0..TABLES, 3..6), guests(1)).prop_map(|(tables, it)| Op::In(tables).of(it)),
        (guests(4), 10..30_i64).prop_map(|(it, n)| Op::Le.of([Op::Sum.of(it), Expr::Const(n)])),
        (guests(6), 30..45_i64).prop_map(|(it, n)| Op::Ge.of([Op::Sum.of(it), Expr::Const(n)])),
        guests(5).prop_map(|it| Op::AllDifferent.of(it)),
        // Digits of one number: propagation finds them at once, and single moves hardly ever.
        (guests(4), 0..TABLES.pow(4)).prop_map(|(it, number)| {
            let places = (0..).map(|place| Expr::Const(TABLES.pow(place)));
            let digits =
                it.into_iter().zip(places).map(|(digit, place)| Op::Times.of([digit, place]));
            Op::Eq.of([Op::Sum.of(Vec::from_iter(digits)), Expr::Const(number)])
        }),
    ];
    prop_oneof![
        3 => (0..GUESTS).prop_map(Edit::Evict),
        4 => rule.prop_map(Edit::Require),
        1 => (0..64_usize).prop_map(Edit::Remove),
        1 => vec(0..TABLES, 1..GUESTS).prop_map(Edit::Start),
    ]
}

#[derive(Clone)]
struct Party {
    solver: Solver,
    seats: Vec<Var<i64>>,
    rules: Vec<(ConstraintId, Expr)>,
}

impl Party {
    /// The wishes not to share stand on `level`, and all other costs on level 2.
    fn new(
        comparator: Comparator,
        (turn, threads): (Option<u64>, usize),
        level: u32,
        weights: &[u64],
    ) -> Self {
        let mut solver = Solver::new();
        solver.set_comparator(comparator);
        solver.set_threads(threads);
        turn.into_iter().for_each(|work| solver.set_first_turn(work));
        let seats = solver.vars("seat", GUESTS, 0..TABLES).unwrap();
        let pairs = (0..GUESTS).flat_map(|a| (0..a).map(move |b| (a, b)));
        for ((a, b), &weight) in pairs.zip(weights.iter().cycle()) {
            solver.add(Constraint::new(seats[a].ne(seats[b])).pref(level).weight(weight)).unwrap();
        }
        for (seat, &weight) in seats.iter().zip(weights) {
            solver.add(Constraint::minimize(seat).pref(2).weight(weight)).unwrap();
        }
        // A knapsack, which suits the linear relaxation.
        let dishes = solver.vars("dish", 20, 0..2_i64).unwrap();
        let prices = || (0..20).map(|dish| 20 + dish * 37 % 61);
        solver
            .add(sum(dishes.iter().zip(prices()).map(|(dish, price)| dish * price)).le(450))
            .unwrap();
        for ((dish, price), weight) in dishes.iter().zip(prices()).zip(weights.iter().cycle()) {
            solver
                .add(Constraint::minimize(1 - dish).pref(2).weight(price as u64 + 9 * weight))
                .unwrap();
        }
        Self { solver, seats, rules: Vec::new() }
    }

    fn condition(&self, rule: &Expr) -> decorum::Condition {
        build::condition(rule, &Vec::from_iter(self.seats.iter().copied().map(Handle::Integer)))
    }

    fn require(&mut self, rule: Expr) {
        self.rules.push((self.solver.add(self.condition(&rule)).unwrap(), rule));
    }

    /// The values of an answer, which are checked, unless there are none.
    fn judge(&self, answer: Result<Solution, Error>) -> Option<Vec<i64>> {
        let solution = match answer {
            Err(Error::Stopped | Error::Infeasible(_)) => return None,
            answer => answer.unwrap(),
        };
        let values = solution.values(&self.seats);
        assert!(self.rules.iter().all(|(_, rule)| rule.holds(&values)), "{values:?} break a rule");
        let sharing = (0..GUESTS).flat_map(|a| (0..a).map(move |b| (a, b)));
        assert_eq!(
            sharing.filter(|&(a, b)| values[a] == values[b]).count(),
            solution.relaxed().len()
        );
        Some(values)
    }
}

#[test]
fn with_the_same_work_a_used_solver_has_a_plan_whenever_a_new_one_does() {
    let comparators = vec![
        Comparator::Weighted,
        Comparator::Weighted,
        Comparator::Ordered,
        Comparator::custom(Cheapest),
    ];
    let settings = (
        select(comparators),
        (select(vec![None, Some(2), Some(40), Some(4_000)]), select(vec![1, 1, 3])),
        1..4_u32,
        vec(1..4_u64, GUESTS),
    );
    let rounds = vec((edit(), select(vec![10_000, 20_000, 60_000])), 4..10);
    let (finds, plans) = (RefCell::new(BTreeMap::new()), RefCell::new(0));
    check_one_in(6, (settings, rounds), |((comparator, turn, level, weights), rounds)| {
        let unused = Party::new(comparator, turn, level, &weights);
        let (mut used, mut plan) = (unused.clone(), vec![0; GUESTS]);
        for (edit, limit) in rounds {
            let mut new = unused.clone();
            [&mut used, &mut new].into_iter().for_each(|it| it.solver.set_work_limit(limit));
            let mut supposed = None;
            match edit {
                Edit::Evict(guest) => {
                    let rule = Op::Ne.of([Expr::Var(guest), Expr::Const(plan[guest])]);
                    supposed = Some(used.solver.what_if(used.condition(&rule)));
                    used.require(rule);
                }
                Edit::Require(rule) => used.require(rule),
                Edit::Remove(_) if used.rules.is_empty() => {}
                Edit::Remove(pick) => {
                    let (id, _) = used.rules.remove(pick % used.rules.len());
                    used.solver.remove(id).unwrap();
                }
                Edit::Start(tables) => {
                    for party in [&mut used, &mut new] {
                        party.solver.start_from(party.seats.iter().zip(tables.clone())).unwrap();
                    }
                }
            }
            used.rules.iter().for_each(|(_, rule)| new.require(rule.clone()));
            let [ours, theirs] = [&mut used, &mut new].map(|it| {
                let answer = it.solver.solve();
                it.judge(answer)
            });
            if theirs.is_some() {
                assert!(supposed.is_none_or(|it| used.judge(it).is_some()), "what_if has no plan");
                plan = ours.expect("only the new solver has a plan");
                *plans.borrow_mut() += 1;
            }
        }
        for (search, count) in used.solver.finds() {
            *finds.borrow_mut().entry(search).or_insert(0) += count;
        }
    });
    let finds = finds.into_inner();
    assert!(plans.into_inner() >= 100);
    assert!(finds.len() == 7 && finds.values().all(|&count| count >= 2), "{finds:?}");
}
