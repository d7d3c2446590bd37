//! Random variables, expressions and sequences of edits.

use std::collections::BTreeSet;
use std::ops::Range;

use decorum::Search;
use proptest::collection::{btree_map, btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::harness::oracle::{Goal, Ranking, Wish};
use crate::harness::session::{Edit, Session, Variable};
use crate::harness::syntax::{Expr, Op};

/// How many variables there are at first. Expressions also use those that are declared later.
const VARIABLES: usize = 4;

#[derive(Clone, Debug)]
pub struct Scenario {
    pub variables: Vec<Variable>,
    /// Added to every value of the integer variables.
    pub offset: i64,
    /// A question is asked after each round of edits.
    pub rounds: Vec<Vec<(Edit, Frame)>>,
}

/// How an expression on small numbers is moved to variables with an offset.
#[derive(Clone, Copy, Debug)]
pub enum Frame {
    /// The offset is taken from each variable.
    Relative,
    /// The offset is added to each constant.
    Absolute,
}

impl Scenario {
    /// Makes the edits, and calls `ask` after each round.
    pub fn play(&self, mut ask: impl FnMut(&mut Session)) {
        let variables: Vec<_> = self.variables.iter().map(|var| self.shifted(var)).collect();
        let mut session = Session::new(&variables);
        for round in &self.rounds {
            for (edit, frame) in round {
                let edit = match edit {
                    Edit::Declare(_) if session.handles.len() > VARIABLES => continue,
                    Edit::Declare(variable) => Edit::Declare(self.shifted(variable)),
                    Edit::Add(wish) => {
                        let expr = self.placed(&wish.expr, *frame, &session);
                        Edit::Add(Wish { expr, ..wish.clone() })
                    }
                    Edit::Replace(pick, wish) => {
                        let expr = self.placed(&wish.expr, *frame, &session);
                        Edit::Replace(*pick, Wish { expr, ..wish.clone() })
                    }
                    Edit::Renew(pick, variable) => Edit::Renew(*pick, self.shifted(variable)),
                    Edit::SetDomain(pick, values) => Edit::SetDomain(
                        *pick,
                        values.iter().map(|it| it.saturating_add(self.offset)).collect(),
                    ),
                    other => other.clone(),
                };
                session.edit(&edit);
            }
            ask(&mut session);
        }
    }

    fn shifted(&self, variable: &Variable) -> Variable {
        let shift = |value: &i64| value.saturating_add(self.offset);
        match variable {
            Variable::Flag if self.offset == 0 => Variable::Flag,
            Variable::Flag => Variable::Listed([0, 1].iter().map(shift).collect()),
            Variable::Listed(values) => Variable::Listed(values.iter().map(shift).collect()),
            Variable::Padded { values, low, high, by_bounds } => Variable::Padded {
                values: values.iter().map(shift).collect(),
                low: shift(low),
                high: shift(high),
                by_bounds: *by_bounds,
            },
        }
    }

    /// `expr` on the variables that `session` has now.
    pub fn placed(&self, expr: &Expr, frame: Frame, session: &Session) -> Expr {
        let last = session.handles.len() - 1;
        let existing = |var: usize| if var > last { var % VARIABLES } else { var };
        let shift = |value: i64| match frame {
            Frame::Relative => value,
            Frame::Absolute => value.saturating_add(self.offset),
        };
        let (op, operands) = match (expr, frame) {
            (Expr::Const(value), _) => return Expr::Const(shift(*value)),
            (Expr::Var(var), Frame::Relative) if self.offset != 0 => {
                return Op::Minus.of([Expr::Var(existing(*var)), Expr::Const(self.offset)]);
            }
            (Expr::Var(var), _) => return Expr::Var(existing(*var)),
            (Expr::Flag(var), _) => return Expr::Flag(existing(*var)),
            (Expr::Apply(op, operands), _) => (op, operands),
        };
        let operands = operands.iter().enumerate().map(|(place, operand)| {
            let is_amount = match op {
                Op::NoOverlap => place % 2 == 1,
                Op::Cumulative => place % 3 != 1,
                Op::Element => place == 0,
                Op::Circuit(_) => true,
                _ => false,
            };
            self.placed(operand, if is_amount { Frame::Relative } else { frame }, session)
        });
        let mut op = op.clone();
        let values: Vec<&mut i64> = match &mut op {
            Op::In(values) => values.iter_mut().collect(),
            Op::Between(low, high) => vec![low, high],
            Op::Table(rows) => rows.iter_mut().flatten().collect(),
            Op::Regular { steps, .. } => steps.iter_mut().map(|step| &mut step.1).collect(),
            Op::Cardinality(limits) => limits.iter_mut().map(|limit| &mut limit.0).collect(),
            _ => Vec::new(),
        };
        values.into_iter().for_each(|value| *value = shift(*value));
        op.of(operands.collect::<Vec<_>>())
    }
}

/// How variables are declared. The engine has a representation for each width.
#[derive(Clone, Copy, Debug)]
pub enum Domains {
    Small,
    /// Some variables have their few values inside a domain of this many.
    Padded(i64),
    /// Small and padded domains, close to the ends of `i64` or of narrower types.
    Extreme,
}

pub fn scenario(domains: Domains, wish: BoxedStrategy<Wish>) -> BoxedStrategy<Scenario> {
    let offset = match domains {
        Domains::Extreme => {
            select(vec![i64::MAX - 6, i64::MIN + 3, 1 << 62, -1 << 31, (1 << 32) - 2])
        }
        _ => select(vec![0]),
    };
    let declare = variable(domains).prop_map(Edit::Declare);
    let pick = 0..64_usize;
    let edit = prop_oneof![
        99 => edit(wish.clone()),
        1 => declare,
        4 => (pick.clone(), variable(domains)).prop_map(|(pick, it)| Edit::Renew(pick, it)),
        8 => (pick.clone(), values()).prop_map(|(pick, it)| Edit::SetDomain(pick, it)),
        6 => (pick.clone(), wish.clone()).prop_map(|(pick, it)| Edit::Replace(pick, it)),
        3 => pick.prop_map(Edit::TogglePin),
    ];
    (vec(variable(domains), VARIABLES), offset, rounds(wish, 0..9, edit.boxed()))
        .prop_map(|(variables, offset, rounds)| Scenario { variables, offset, rounds })
        .boxed()
}

/// The first round chooses the comparator, the search and the length of turns, and adds `at_first` wishes.
pub fn rounds(
    wish: BoxedStrategy<Wish>,
    at_first: Range<usize>,
    edit: BoxedStrategy<Edit>,
) -> impl Strategy<Value = Vec<Vec<(Edit, Frame)>>> {
    let frame = select(vec![Frame::Relative, Frame::Absolute]);
    let model = vec((wish.prop_map(Edit::Add), frame.clone()), at_first);
    let turn = (select(vec![1, 8, 64, 512]), select(vec![1, 1, 2, 3, 8]));
    let turn = option::weighted(0.6, turn).prop_map(Edit::SetTurn);
    (
        [ranking().boxed(), search().boxed(), turn.boxed()],
        model,
        vec(vec((edit, frame), 0..4), 0..10),
    )
        .prop_map(|(settings, mut model, mut rounds)| {
            model.extend(settings.map(|setting| (setting, Frame::Relative)));
            rounds.insert(0, model);
            rounds
        })
}

pub fn edit(wish: BoxedStrategy<Wish>) -> BoxedStrategy<Edit> {
    let pick = 0..64_usize;
    prop_oneof![
        45 => wish.prop_map(Edit::Add),
        22 => pick.clone().prop_map(Edit::Remove),
        10 => (pick.clone(), 1..=3_u32).prop_map(|(pick, level)| Edit::SetPref(pick, level)),
        6 => (pick.clone(), 1..=7_u64).prop_map(|(pick, weight)| Edit::SetWeight(pick, weight)),
        2 => pick.prop_map(Edit::SetRequired),
        6 => ranking(),
        4 => search(),
        1 => (0..9_u64).prop_map(Edit::SetSeed),
        2 => vec(option::of(0..4_usize), VARIABLES).prop_map(Edit::StartFrom),
        1 => Just(Edit::Clone),
        1 => Just(Edit::Restore),
    ]
    .boxed()
}

fn ranking() -> impl Strategy<Value = Edit> {
    select(vec![Ranking::Weighted, Ranking::Ordered]).prop_map(Edit::SetRanking)
}

fn search() -> impl Strategy<Value = Edit> {
    select(vec![Search::Learning, Search::DynamicBacktracking]).prop_map(Edit::SetSearch)
}

/// Scenarios of the whole language, on each kind of domain.
pub fn any_scenario() -> impl Strategy<Value = Scenario> {
    prop_oneof![
        4 => scenario(Domains::Small, wish()),
        1 => crate::families::crowded(),
        1 => scenario(Domains::Padded(100), wish()),
        1 => scenario(Domains::Padded(1_000_000_000_000), wish()),
        1 => scenario(Domains::Extreme, wish()),
    ]
}

fn values() -> BoxedStrategy<Vec<i64>> {
    let range =
        (select(vec![0, 0, 0, 1, -2]), 1..=3_i64).prop_map(|(low, n)| (low..=low + n).collect());
    prop_oneof![2 => range, 1 => btree_set(-3..=6_i64, 1..=4)]
        .prop_map(|values: BTreeSet<i64>| Vec::from_iter(values))
        .boxed()
}

fn variable(domains: Domains) -> BoxedStrategy<Variable> {
    let small = prop_oneof![5 => values().prop_map(Variable::Listed), 1 => Just(Variable::Flag)];
    let widths = match domains {
        Domains::Small => return small.boxed(),
        Domains::Padded(width) => vec![width],
        Domains::Extreme => vec![100, 1_000, 1_000_000_000_000],
    };
    // The values stand at the start of the domain, in its middle, or at its end.
    let padded = (values(), select(widths), 0..=2_i64, any::<bool>()).prop_map(
        |(values, width, halves, by_bounds)| {
            let low = values[0] - (width - 10) * halves / 2;
            Variable::Padded { values, low, high: low + width - 1, by_bounds }
        },
    );
    prop_oneof![small, padded].boxed()
}

/// Constraints of the whole language, and objectives.
pub fn wish() -> BoxedStrategy<Wish> {
    prop_oneof![7 => constraint(any_condition()), 1 => objective(term(2))].boxed()
}

pub fn objective(term: BoxedStrategy<Expr>) -> BoxedStrategy<Wish> {
    (select(vec![Goal::Minimize, Goal::Maximize]), term, 1..=3_u32, weight())
        .prop_map(|(goal, expr, level, weight)| Wish { goal, expr, level, weight })
        .boxed()
}

pub fn constraint(condition: BoxedStrategy<Expr>) -> BoxedStrategy<Wish> {
    (condition, select(vec![1, 1, 1, 2, 2, 2, 3, 3, 3, 0]), weight())
        .prop_map(|(expr, level, weight)| Wish { goal: Goal::Hold, expr, level, weight })
        .boxed()
}

fn weight() -> impl Strategy<Value = u64> {
    select(vec![1, 1, 1, 2, 3, 5])
}

pub fn any_condition() -> BoxedStrategy<Expr> {
    let negated = apply(Just(Op::Not), [global(leaf())]);
    prop_oneof![6 => condition(0), 4 => arc(), 6 => condition(1), 4 => condition(2), 2 => global(leaf()), 1 => negated].boxed()
}

/// The conditions on which `propagate` promises arc consistency.
pub fn arc() -> BoxedStrategy<Expr> {
    let vars = |count| {
        subsequence((0..VARIABLES).map(Expr::Var).collect::<Vec<_>>(), count).prop_shuffle()
    };
    let binary = (comparison(), vars(2..3), -1..=2_i64, 0..5).prop_map(|(op, v, k, form)| {
        let (x, y, k) = (v[0].clone(), v[1].clone(), Expr::Const(k));
        op.of(match form {
            0 => [x, k],
            1 => [x, Op::Sum.of([y, k])],
            2 => [Op::Abs.of([Op::Minus.of([x, y])]), k],
            3 => [Op::Times.of([x, y]), k],
            _ => [Op::Sum.of([x, Op::Double.of([y])]), k],
        })
    });
    let distinct = vars(2..5).prop_map(|vars| Op::AllDifferent.of(vars));
    prop_oneof![4 => binary, 1 => distinct, 2 => table(vars(1..4).boxed())].boxed()
}

pub fn comparison() -> impl Strategy<Value = Op> {
    select(vec![Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::Gt, Op::Ge])
}

fn leaf() -> BoxedStrategy<Expr> {
    prop_oneof![4 => (0..=VARIABLES).prop_map(Expr::Var), 1 => (-2..=4_i64).prop_map(Expr::Const)]
        .boxed()
}

pub fn apply(
    op: impl Strategy<Value = Op> + 'static,
    operands: impl Strategy<Value: Into<Vec<Expr>>> + 'static,
) -> BoxedStrategy<Expr> {
    (op, operands).prop_map(|(op, operands)| op.of(operands)).boxed()
}

pub fn term(depth: u32) -> BoxedStrategy<Expr> {
    use Op::*;
    let Some(below) = depth.checked_sub(1) else { return leaf() };
    let (inner, test) = (term(below), condition(below));
    let pair = [inner.clone(), inner.clone()];
    prop_oneof![
        6 => leaf(),
        6 => apply(select(vec![Sum, Minus, Minus, Times, Divide, Remainder, Min, Max]), pair),
        3 => apply(select(vec![Abs, Abs, Negate, Double, Square]), [inner.clone()]),
        2 => apply(Just(Times), [(-3..=3_i64).prop_map(Expr::Const).boxed(), inner.clone()]),
        2 => apply(select(vec![Sum, Sum, Min, Max]), vec(inner.clone(), 1..5)),
        2 => apply(Just(Sum), vec(test.clone(), 0..4)),
        1 => apply(Just(If), [test, inner.clone(), inner.clone()]),
        1 => apply(Just(Element), vec(inner, 1..6)),
    ]
    .boxed()
}

fn condition(depth: u32) -> BoxedStrategy<Expr> {
    let Some(below) = depth.checked_sub(1) else {
        let flag = (0..=VARIABLES).prop_map(Expr::Flag);
        return prop_oneof![8 => apply(comparison(), [leaf(), leaf()]), 1 => flag].boxed();
    };
    let (inner, number) = (condition(below), term(below));
    let set = prop_oneof![
        vec(-2..=4_i64, 0..5).prop_map(Op::In),
        (-2..=2_i64, 0..=4_i64).prop_map(|(low, high)| Op::Between(low, high)),
    ];
    prop_oneof![
        5 => apply(comparison(), [term(depth), number.clone()]),
        3 => apply(select(vec![Op::And, Op::Or, Op::Or]), vec(inner.clone(), 0..4)),
        1 => apply(Just(Op::Not), [inner]),
        1 => apply(set, [number.clone()]),
        4 => global(number.clone()),
        1 => apply(Just(Op::Not), [global(number)]),
    ]
    .boxed()
}

fn global(item: BoxedStrategy<Expr>) -> BoxedStrategy<Expr> {
    let item = prop_oneof![3 => leaf(), 1 => item].boxed();
    let amount = prop_oneof![
        4 => (0..=3_i64).prop_map(Expr::Const),
        1 => apply(Just(Op::Abs), [leaf()]),
        1 => apply(Just(Op::Max), [leaf(), Just(Expr::Const(0)).boxed()]),
        1 => condition(0),
    ]
    .boxed();
    let jobs = vec([item.clone(), amount.clone()], 0..5).prop_map(|tasks| tasks.concat());
    let loads = (amount.clone(), vec([item.clone(), amount.clone(), amount], 0..5))
        .prop_map(|(capacity, tasks)| [vec![capacity], tasks.concat()].concat());
    let automaton = (btree_map((0..3_usize, -1..=3_i64), 0..3_usize, 0..13), vec(0..3_usize, 1..4))
        .prop_map(|(steps, accepting)| Op::Regular {
            steps: steps.into_iter().map(|((from, on), to)| (from, on, to)).collect(),
            accepting,
        });
    let limits = vec((-1..=3_i64, select(vec![0, 0, 0, 1, 1, 2]), 0..4_usize), 0..4);
    prop_oneof![
        apply(Just(Op::AllDifferent), vec(item.clone(), 0..5)),
        table(vec(item.clone(), 1..4).boxed()),
        apply(Just(Op::NoOverlap), jobs),
        apply(Just(Op::Cumulative), loads),
        apply(automaton, vec(item.clone(), 0..5)),
        trips(vec(item.clone(), 0..5).boxed()).boxed(),
        apply(limits.prop_map(Op::Cardinality), vec(item, 0..5)),
    ]
    .boxed()
}

/// Wishes of the whole language, among `circuit` and `routes` on any terms.
pub fn wish_among_trips() -> BoxedStrategy<Wish> {
    let trip = trips(vec(prop_oneof![3 => leaf(), 1 => term(1)], 0..5).boxed()).boxed();
    let nested = apply(select(vec![Op::Or, Op::Ne]), [condition(0), trip.clone()]);
    let condition = prop_oneof![3 => trip.clone(), 1 => apply(Just(Op::Not), [trip]), 1 => nested];
    prop_oneof![wish(), constraint(condition.boxed())].boxed()
}

/// `circuit` or `routes` on some successors.
pub fn trips(next: BoxedStrategy<Vec<Expr>>) -> impl Strategy<Value = Expr> {
    (next, option::weighted(0.6, btree_set(0..5_usize, 0..4))).prop_map(|(next, depots)| {
        let depots = depots.map(|it| it.into_iter().filter(|&stop| stop < next.len()).collect());
        Op::Circuit(depots).of(next)
    })
}

fn table(columns: BoxedStrategy<Vec<Expr>>) -> impl Strategy<Value = Expr> {
    (columns, vec(vec(-1..=3_i64, 3), 0..40)).prop_map(|(columns, mut rows)| {
        rows.truncate([1, 3, 12, 40][columns.len()]);
        rows.iter_mut().for_each(|row| row.truncate(columns.len()));
        Op::Table(rows).of(columns)
    })
}
