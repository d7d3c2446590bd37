//! Kinds of problem that expressions drawn from the whole language seldom make.

use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::generate::{
    Domains, Scenario, apply, comparison, constraint, edit, objective, rounds, scenario, trips,
    wish_among_trips,
};
use crate::harness::oracle::Wish;
use crate::harness::session::Variable;
use crate::harness::syntax::{Expr, Op};

fn some_of(variables: usize, count: std::ops::Range<usize>) -> BoxedStrategy<Vec<Expr>> {
    subsequence(Vec::from_iter((0..variables).map(Expr::Var)), count).prop_shuffle().boxed()
}

/// Many wishes on six variables. Each can hold, so conflicts are large and take search to find.
pub fn crowded() -> BoxedStrategy<Scenario> {
    let vars = |count| some_of(6, count);
    let number = |range: std::ops::Range<i64>| range.prop_map(Expr::Const).boxed();
    let total = apply(Just(Op::Sum), vars(2..5));
    let literal = apply(
        select(vec![Op::Eq, Op::Ne]),
        [(0..6_usize).prop_map(Expr::Var).boxed(), number(0..3)],
    );
    let tasks = |parts| {
        (vars(2..4), vec(number(1..3), 6)).prop_map(move |(starts, amounts)| {
            let tasks = starts.into_iter().zip(amounts.chunks(2));
            Vec::from_iter(tasks.flat_map(|(start, it)| [&[start], &it[..parts]].concat()))
        })
    };
    let condition = prop_oneof![
        6 => apply(select(vec![Op::Ne, Op::Ne, Op::Ne, Op::Lt, Op::Le, Op::Eq]), vars(2..3)),
        2 => literal.clone(),
        2 => apply(Just(Op::Or), vec(literal, 2..4)),
        2 => apply(comparison(), [total.clone(), number(2..5)]),
        1 => apply(Just(Op::AllDifferent), vars(3..4)),
        1 => apply(Just(Op::NoOverlap), tasks(1)),
        1 => apply(Just(Op::Cumulative), tasks(2).prop_map(|it| [vec![Expr::Const(2)], it].concat())),
        1 => apply((0..3_i64).prop_map(|value| Op::Cardinality(vec![(value, 2, 2)])), vars(3..7)),
        1 => apply(vec(vec(0..3_i64, 3), 6..20).prop_map(Op::Table), vars(3..4)),
    ];
    let wish = prop_oneof![20 => constraint(condition.boxed()), 1 => objective(total)].boxed();
    let variables = vec![Variable::Listed(vec![0, 1, 2]); 6];
    rounds(wish.clone(), 4..24, edit(wish))
        .prop_map(move |rounds| Scenario { variables: variables.clone(), offset: 0, rounds })
        .boxed()
}

/// Wishes on the successors of five stops. With a `width`, they are declared with that many values.
fn tours(width: Option<i64>) -> BoxedStrategy<Scenario> {
    let stop = (0..5_i64).prop_map(Expr::Const).boxed();
    let successor = (0..5_usize).prop_map(Expr::Var).boxed();
    let arc = apply(select(vec![Op::Eq, Op::Eq, Op::Ne]), [successor, stop]);
    let in_order = Just(Vec::from_iter((0..5).map(Expr::Var)));
    let tour = trips(prop_oneof![4 => in_order, 1 => some_of(5, 4..6)].boxed()).boxed();
    let condition = prop_oneof![
        10 => arc.clone(),
        4 => tour.clone(),
        1 => apply(Just(Op::Not), [tour.clone()]),
        1 => apply(select(vec![Op::Or, Op::Eq]), [arc.clone(), tour]),
    ];
    let cost = apply(Just(Op::Sum), vec(arc, 1..8));
    let wish = prop_oneof![12 => constraint(condition.boxed()), 1 => objective(cost)].boxed();
    let values = Vec::from_iter(0..5);
    let variable = width.map_or(Variable::Listed(values.clone()), |width| Variable::Padded {
        values,
        low: -61,
        high: width - 62,
        by_bounds: false,
    });
    rounds(wish.clone(), 3..12, edit(wish))
        .prop_map(move |rounds| Scenario {
            variables: vec![variable.clone(); 5],
            offset: 0,
            rounds,
        })
        .boxed()
}

/// Tours on each representation of a variable, and on any terms.
pub fn any_tours() -> impl Strategy<Value = Scenario> {
    prop_oneof![
        3 => tours(None),
        1 => tours(Some(100)),
        1 => tours(Some(1_000_000)),
        2 => scenario(Domains::Small, wish_among_trips()),
        1 => scenario(Domains::Extreme, wish_among_trips()),
    ]
}

/// Optional tasks in each form, beside mandatory and fixed ones. There are four starts, which may
/// be declared with a large domain, a flag, and a number that serves as a mode or a size.
pub fn workshops() -> BoxedStrategy<Scenario> {
    let number = |range: std::ops::Range<i64>| range.prop_map(Expr::Const).boxed();
    let mode = apply(select(vec![Op::Eq, Op::Ne]), [Just(Expr::Var(5)).boxed(), number(0..3)]);
    let bound = apply(comparison(), [(0..4_usize).prop_map(Expr::Var).boxed(), number(0..8)]);
    let test = prop_oneof![3 => Just(Expr::Flag(4)), 3 => mode, 1 => bound.clone()].boxed();
    let plain = prop_oneof![6 => number(1..4), 1 => Just(Expr::Var(5))];
    let size = (plain, test.clone(), 0..10).prop_map(|(size, test, form)| match form {
        0 => Op::If.of([test, size, Expr::Const(0)]),
        1 => Op::If.of([test, Expr::Const(0), size]),
        2 => Op::Times.of([test, size]),
        3 => Op::Times.of([size, test]),
        _ => size,
    });
    let tasks = |parts: usize| {
        let starts = (some_of(4, 3..5), vec(number(0..9), 0..2));
        (starts, vec(size.clone(), 10)).prop_map(move |((free, fixed), sizes)| {
            let tasks = free.into_iter().chain(fixed).zip(sizes.chunks(2));
            Vec::from_iter(tasks.flat_map(|(start, it)| [&[start], &it[..parts]].concat()))
        })
    };
    let loads = (number(2..5), tasks(2)).prop_map(|(most, tasks)| [vec![most], tasks].concat());
    let resource =
        prop_oneof![apply(Just(Op::NoOverlap), tasks(1)), apply(Just(Op::Cumulative), loads)]
            .boxed();
    let condition = prop_oneof![
        4 => bound,
        3 => test.clone(),
        6 => resource.clone(),
        1 => apply(Just(Op::Not), [resource.clone()]),
        1 => apply(select(vec![Op::Or, Op::Eq]), [test, resource]),
    ];
    let cost = apply(select(vec![Op::Sum, Op::Max]), some_of(6, 2..5));
    let wish = prop_oneof![12 => constraint(condition.boxed()), 1 => objective(cost)].boxed();
    let start = (btree_set(0..9_i64, 2..5), any::<bool>()).prop_map(|(values, is_wide)| {
        let values = Vec::from_iter(values);
        match is_wide {
            true => Variable::Padded { values, low: 0, high: 2_000, by_bounds: true },
            false => Variable::Listed(values),
        }
    });
    (vec(start, 4), rounds(wish.clone(), 2..8, edit(wish)))
        .prop_map(|(mut variables, rounds)| {
            variables.extend([Variable::Flag, Variable::Listed(vec![0, 1, 2])]);
            Scenario { variables, offset: 0, rounds }
        })
        .boxed()
}

/// Three variables, of which one or two have 64 to 1,024 values. `wish` is given the values of the
/// first.
pub fn large_domains(wish: fn(Vec<i64>) -> BoxedStrategy<Wish>) -> BoxedStrategy<Scenario> {
    let family = |sizes: [i64; 3], first: i64, step: i64| {
        let values = |size| Vec::from_iter((0..size).map(|place| first + place * step));
        let variables = sizes.map(|size| Variable::Listed(values(size))).to_vec();
        let wish = wish(values(sizes[0]));
        rounds(wish.clone(), 1..6, edit(wish)).prop_map(move |rounds| Scenario {
            variables: variables.clone(),
            offset: 0,
            rounds,
        })
    };
    prop_oneof![
        family([64, 3, 2], 0, 1),
        family([65, 66, 1], -3, 1),
        family([127, 4, 3], -60, 3),
        family([200, 3, 3], 1, 1),
        family([1_024, 2, 1], 0, 1),
    ]
    .boxed()
}

/// The conditions on which `propagate` promises arc consistency, with constants among `values`.
pub fn many_valued_arc(values: Vec<i64>) -> BoxedStrategy<Expr> {
    let near = values[..3].to_vec();
    let value = select(values);
    let binary = (comparison(), 1..3_usize, value.clone(), 0..6).prop_map(|(op, y, k, form)| {
        let (x, y) = (Expr::Var(0), Expr::Var(y));
        let (residue, k) = (Expr::Const(k.rem_euclid(7)), Expr::Const(k));
        op.of(match form {
            0 => [x, k],
            1 => [x, Op::Sum.of([y, k])],
            2 => [Op::Abs.of([Op::Minus.of([x, y])]), k],
            3 => [Op::Times.of([x, y]), k],
            4 => [Op::Remainder.of([x, Expr::Const(7)]), residue],
            _ => [Op::Sum.of([x, Op::Double.of([y])]), k],
        })
    });
    let rows = vec((value.clone(), select(near.clone()), select(near)), 1..150)
        .prop_map(|rows| Op::Table(rows.into_iter().map(|(x, y, z)| vec![x, y, z]).collect()));
    prop_oneof![
        6 => binary,
        1 => apply(vec(value, 1..100).prop_map(Op::In), Just([Expr::Var(0)])),
        1 => apply(Just(Op::AllDifferent), some_of(3, 2..4)),
        2 => apply(rows, Just([0, 1, 2].map(Expr::Var))),
    ]
    .boxed()
}

/// The same, also negated and joined, and objectives.
pub fn many_values(values: Vec<i64>) -> BoxedStrategy<Wish> {
    let target = select(values.clone()).prop_map(Expr::Const).boxed();
    let distance = apply(Just(Op::Minus), [apply(Just(Op::Sum), some_of(3, 1..4)), target]);
    let arc = many_valued_arc(values);
    let condition = prop_oneof![
        4 => arc.clone(),
        1 => apply(Just(Op::Not), [arc.clone()]),
        1 => apply(select(vec![Op::And, Op::Or]), [arc.clone(), arc]),
    ];
    prop_oneof![6 => constraint(condition.boxed()), 1 => objective(apply(Just(Op::Abs), [distance]))]
        .boxed()
}
