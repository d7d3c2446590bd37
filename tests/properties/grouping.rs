//! Rules on groups and closures on variables, with edits between the questions. Each answer is held against plain Rust
//! on every assignment, and the self-check holds each move's price against the formulas.

use std::collections::{BTreeMap, BTreeSet};

use decorum::prelude::*;
use decorum::{Error, Groups, Search, apply, group};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_oneof};

use crate::check_one_in;
use crate::drafting::totals;

const VARIABLES: usize = 4;

/// A part of a key, on the variables with these numbers.
#[derive(Clone, Copy, Debug)]
enum Part {
    Plain(i64),
    Variable(usize),
    Half(usize),
    Sum(usize, usize),
}

#[derive(Clone, Copy, Debug)]
struct Item {
    weight: i64,
    key: [Part; 2],
    /// It is in no group while this variable is 0.
    switch: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Measure {
    Count,
    Sum,
    Size,
    Min,
    Max,
    Distinct,
    Pairs,
    AllPairs,
    Map,
    All,
}

#[derive(Clone, Copy, Debug)]
enum Quantity {
    Of([i64; 2], Measure),
    Overall(Measure),
    /// A closure on the first three variables.
    Applied,
}

#[derive(Clone, Copy, Debug)]
enum Rule {
    AtMost(Quantity, i64, Option<u32>),
    AtLeast(Quantity, i64, Option<u32>),
    Minimize(Quantity, u32),
    /// The variable equals it.
    Defines(usize, Quantity),
    /// Each place has so much room, and costs something if it is used.
    Room([(i64, i64); 3]),
}

#[derive(Clone, Debug)]
enum Edit {
    Add(Rule),
    Remove(usize),
    SetItems(Vec<Item>),
    SetDomain(usize, i64),
    /// Removes a variable that only items are on, and declares another in its place.
    Renew(usize),
}

fn cost(a: &Item, b: &Item) -> i64 {
    a.weight - 2 * b.weight
}

fn fit(a: &Item, b: &Item) -> bool {
    a.weight < b.weight + 2
}

/// It depends on the order of the items, and is not 0 for none.
fn digest(weights: impl Iterator<Item = i64>) -> i64 {
    weights.fold(2, |digest, it| (digest * 3 + it) % 5)
}

impl Part {
    fn value(self, values: &[i64]) -> i64 {
        match self {
            Self::Plain(value) => value,
            Self::Variable(at) => values[at],
            Self::Half(at) => values[at] / 2,
            Self::Sum(a, b) => values[a] + values[b],
        }
    }

    fn term(self, vars: &[Var<i64>]) -> Term {
        match self {
            Self::Plain(value) => value.into(),
            Self::Variable(at) => vars[at].into(),
            Self::Half(at) => vars[at] / 2,
            Self::Sum(a, b) => vars[a] + vars[b],
        }
    }

    fn has(self, var: usize) -> bool {
        match self {
            Self::Plain(_) => false,
            Self::Variable(at) | Self::Half(at) => at == var,
            Self::Sum(a, b) => a == var || b == var,
        }
    }
}

impl Measure {
    fn of(self, items: &[Item]) -> i64 {
        let weights = || items.iter().map(|it| it.weight);
        let pairs = || (0..items.len()).flat_map(|b| (0..b).map(move |a| (&items[a], &items[b])));
        match self {
            Self::Count => items.len() as i64,
            Self::Sum => weights().sum(),
            Self::Size => weights().map(i64::abs).sum(),
            Self::Min => weights().min().unwrap_or(1),
            Self::Max => weights().max().unwrap_or(1),
            Self::Distinct => BTreeSet::from_iter(weights()).len() as i64,
            Self::Pairs => pairs().map(|(a, b)| cost(a, b)).sum(),
            Self::AllPairs => pairs().all(|(a, b)| fit(a, b)).into(),
            Self::Map => digest(weights()),
            Self::All => (digest(weights()) != 1).into(),
        }
    }
}

/// The model, with keys of one part or of two.
struct Desk<K: Keys> {
    solver: Solver,
    vars: Vec<Var<i64>>,
    highest: Vec<i64>,
    items: Vec<Item>,
    groups: K,
    rules: Vec<(Vec<ConstraintId>, Rule)>,
}

trait Keys {
    const WIDTH: usize;

    fn new(items: &[Item], vars: &[Var<i64>]) -> Self;
    fn set(&self, solver: &mut Solver, items: &[Item], vars: &[Var<i64>]);
    fn term(&self, key: Option<[i64; 2]>, measure: Measure) -> Term;
}

macro_rules! keys {
    ($type:ty, $width:literal, |$parts:ident| $key:expr) => {
        impl Keys for Groups<Item, $type> {
            const WIDTH: usize = $width;

            fn new(items: &[Item], vars: &[Var<i64>]) -> Self {
                group(rows(items, vars).map(|(item, $parts, is_in)| (item, $key, is_in)))
            }

            fn set(&self, solver: &mut Solver, items: &[Item], vars: &[Var<i64>]) {
                let rows = rows(items, vars).map(|(item, $parts, is_in)| (item, $key, is_in));
                solver.set_items(self, rows).unwrap();
            }

            fn term(&self, key: Option<[i64; 2]>, measure: Measure) -> Term {
                let digest = |items: &[&Item]| digest(items.iter().map(|it| it.weight));
                match (key.map(|$parts| self.of($key)), measure) {
                    (Some(it), Measure::Count) => it.count(),
                    (Some(it), Measure::Sum) => it.sum(|it| it.weight),
                    (Some(it), Measure::Size) => it.sum(|it| it.weight.abs()),
                    (Some(it), Measure::Min) => it.min_or(1, |it| it.weight),
                    (Some(it), Measure::Max) => it.max_or(1, |it| it.weight),
                    (Some(it), Measure::Distinct) => it.count_distinct(|it| it.weight),
                    (Some(it), Measure::Pairs) => it.sum_pairs(cost),
                    (Some(it), Measure::AllPairs) => it.all_pairs(fit).into(),
                    (Some(it), Measure::Map) => it.map(digest),
                    (Some(it), Measure::All) => it.map(move |it| digest(it) != 1).into(),
                    (None, Measure::Pairs) => self.sum_pairs(cost),
                    (None, Measure::AllPairs) => self.all_pairs(fit).into(),
                    (None, Measure::Map) => self.sum(digest),
                    (None, Measure::All) => self.all(move |it| digest(it) != 1).into(),
                    (None, _) => self.count(),
                }
            }
        }
    };
}
keys!(i64, 1, |parts| Clone::clone(&parts[0]));
keys!((i64, i64), 2, |parts| (Clone::clone(&parts[0]), Clone::clone(&parts[1])));

fn rows<'a>(
    items: &'a [Item],
    vars: &[Var<i64>],
) -> impl Iterator<Item = (&'a Item, [Term; 2], Condition)> {
    let is_in = |item: &Item| item.switch.map_or(true.into(), |at| vars[at].ne(0));
    items.iter().map(move |item| (item, item.key.map(|it| it.term(vars)), is_in(item)))
}

impl<K: Keys> Desk<K> {
    fn term(&self, quantity: Quantity) -> Term {
        match quantity {
            Quantity::Of(key, measure) => self.groups.term(Some(key), measure),
            Quantity::Overall(measure) => self.groups.term(None, measure),
            Quantity::Applied => apply(&self.vars[..3], |values| digest(values.iter().copied())),
        }
    }

    fn value(&self, quantity: Quantity, values: &[i64]) -> i64 {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for item in self.items.iter().filter(|it| it.switch.is_none_or(|at| values[at] != 0)) {
            groups
                .entry(item.key.map(|it| it.value(values))[..K::WIDTH].to_vec())
                .or_default()
                .push(*item);
        }
        let each = |measure: Measure| groups.values().map(move |it| measure.of(it));
        match quantity {
            Quantity::Of(key, measure) => {
                measure.of(groups.get(&key[..K::WIDTH]).map_or(&[], |it| it))
            }
            Quantity::Overall(measure @ (Measure::Pairs | Measure::Map)) => each(measure).sum(),
            Quantity::Overall(measure @ (Measure::AllPairs | Measure::All)) => {
                each(measure).min().unwrap_or(1)
            }
            Quantity::Overall(_) => groups.len() as i64,
            Quantity::Applied => digest(values[..3].iter().copied()),
        }
    }

    fn add(&mut self, rule: Rule) {
        let wish = |condition, level: Option<u32>| {
            level.into_iter().fold(Constraint::new(condition), Constraint::pref)
        };
        let constraints = match rule {
            Rule::AtMost(it, limit, level) => vec![wish(self.term(it).le(limit), level)],
            Rule::AtLeast(it, limit, level) => vec![wish(self.term(it).ge(limit), level)],
            Rule::Minimize(it, level) => vec![Constraint::minimize(self.term(it)).pref(level)],
            Rule::Defines(at, it) => vec![self.vars[at].eq(self.term(it)).into()],
            Rule::Room(places) => {
                Vec::from_iter((0..).zip(places).flat_map(|(key, (room, cost))| {
                    let term = |measure| self.term(Quantity::Of([key, 0], measure));
                    [
                        term(Measure::Size).le(room).into(),
                        wish(term(Measure::Count).eq(0), Some(1)).weight(cost),
                    ]
                }))
            }
        };
        let ids = constraints.into_iter().map(|it| self.solver.add(it).unwrap()).collect();
        self.rules.push((ids, rule));
    }

    /// The cost of each level, with the broken required rules on level 0.
    fn costs(&self, values: &[i64]) -> [i64; 3] {
        let (mut costs, value) = ([0; 3], |it| self.value(it, values));
        for (_, rule) in &self.rules {
            match *rule {
                Rule::AtMost(it, limit, level) => {
                    costs[level.unwrap_or(0) as usize] += i64::from(value(it) > limit)
                }
                Rule::AtLeast(it, limit, level) => {
                    costs[level.unwrap_or(0) as usize] += i64::from(value(it) < limit)
                }
                Rule::Minimize(it, level) => costs[level as usize] += value(it),
                Rule::Defines(at, it) => costs[0] += i64::from(values[at] != value(it)),
                Rule::Room(places) => (0..).zip(places).for_each(|(key, (room, cost))| {
                    costs[0] += i64::from(value(Quantity::Of([key, 0], Measure::Size)) > room);
                    costs[1] += cost * value(Quantity::Of([key, 0], Measure::Count)).min(1);
                }),
            }
        }
        costs
    }

    fn edit(&mut self, edit: &Edit) {
        match *edit {
            Edit::Add(rule) => self.add(rule),
            Edit::Remove(_) if self.rules.is_empty() => {}
            Edit::Remove(at) => {
                self.solver.remove_all(self.rules.remove(at % self.rules.len()).0).unwrap()
            }
            Edit::SetItems(ref items) => {
                self.items.clone_from(items);
                self.groups.set(&mut self.solver, items, &self.vars);
            }
            Edit::SetDomain(at, highest) => {
                self.highest[at] = highest;
                assert_eq!(self.solver.set_domain(self.vars[at], 0..=highest).unwrap(), []);
            }
            Edit::Renew(at) if self.solver.remove_variable(self.vars[at]).is_ok() => {
                self.vars[at] = self.solver.var("new", 0..=self.highest[at]).unwrap();
                self.items.retain(|it| {
                    it.switch != Some(at) && !it.key[..K::WIDTH].iter().any(|it| it.has(at))
                });
            }
            Edit::Renew(_) => {}
        }
    }

    /// Goes through some assignments by hand, and has values recommended in each.
    fn check_draft(&self, all: &[Vec<i64>]) {
        let mut draft = self.solver.draft(None).unwrap();
        for (values, at) in all.iter().step_by(7).zip((0..VARIABLES).cycle()) {
            let costs = self.costs(values);
            assert_eq!(
                totals(&draft.set_all(self.vars.iter().zip(values.clone())).unwrap().score()),
                costs
            );
            let mut breaches = Vec::new();
            for (value, change) in draft.recommend(self.vars[at]).unwrap() {
                let other = self.costs(&[&values[..at], &[value], &values[at + 1..]].concat());
                assert_eq!(totals(&change)[1..], [other[1] - costs[1], other[2] - costs[2]]);
                breaches.push(other[0]);
            }
            assert!(breaches.is_sorted() && breaches.len() as i64 == self.highest[at] + 1);
            draft.unset([self.vars[at]]).unwrap();
            assert_eq!(
                totals(&draft.score()),
                totals(&self.solver.draft(&draft.plan()).unwrap().score())
            );
        }
    }

    fn ask(&mut self) {
        let choose = |all: Vec<Vec<i64>>, &highest: &i64| {
            all.iter()
                .flat_map(|it| (0..=highest).map(move |value| [it, &[value][..]].concat()))
                .collect()
        };
        let all = self.highest.iter().fold(vec![vec![]], choose);
        self.check_draft(&all);
        let best = all.iter().map(|it| self.costs(it)).min().filter(|it| it[0] == 0);
        let plan = match self.solver.solve() {
            Err(Error::Infeasible(_)) => return assert_eq!(best, None),
            outcome => outcome.unwrap(),
        };
        let values = plan.values(&self.vars);
        assert!(plan.is_optimal());
        assert_eq!(
            (Some(self.costs(&values)), Some([0, plan.cost(1), plan.cost(2)])),
            (best, best)
        );
        for quantity in [Quantity::Of([1, 0], Measure::Map), Quantity::Overall(Measure::Pairs)] {
            assert_eq!(plan.value(self.term(quantity)), self.value(quantity, &values));
        }
        for &wish in plan.relaxed().iter().take(1) {
            assert!(self.solver.why(wish).unwrap().is_minimal());
        }
    }
}

fn items() -> impl Strategy<Value = Vec<Item>> {
    let var = || 0..VARIABLES;
    let part = |plain| {
        prop_oneof![
            plain => (0..2_i64).prop_map(Part::Plain),
            8 => var().prop_map(Part::Variable),
            1 => var().prop_map(Part::Half),
            1 => (var(), var()).prop_map(|(a, b)| Part::Sum(a, b)),
        ]
    };
    let item = (-1..4_i64, part(1), part(16), proptest::option::weighted(0.15, var()));
    vec(
        item.prop_map(|(weight, first, second, switch)| Item {
            weight,
            key: [first, second],
            switch,
        }),
        0..9,
    )
}

fn rule() -> impl Strategy<Value = Rule> {
    use Measure::*;
    let measure = || {
        proptest::sample::select(vec![Count, Sum, Min, Max, Distinct, Pairs, AllPairs, Map, All])
    };
    let quantity = || {
        prop_oneof![
            4 => ([0..3_i64, 0..2], measure()).prop_map(|(key, measure)| Quantity::Of(key, measure)),
            3 => measure().prop_map(Quantity::Overall),
            1 => Just(Quantity::Applied),
        ]
    };
    let level = || proptest::option::weighted(0.7, 1..3_u32);
    prop_oneof![
        3 => (quantity(), 0..4_i64, level()).prop_map(|(it, limit, level)| Rule::AtMost(it, limit, level)),
        3 => (quantity(), 1..3_i64, level()).prop_map(|(it, limit, level)| Rule::AtLeast(it, limit, level)),
        3 => (quantity(), 1..3_u32).prop_map(|(it, level)| Rule::Minimize(it, level)),
        1 => (0..VARIABLES, quantity()).prop_map(|(at, it)| Rule::Defines(at, it)),
        1 => proptest::array::uniform3((2..9_i64, 1..5_i64)).prop_map(Rule::Room),
    ]
}

fn play<K: Keys>() {
    let edit = prop_oneof![
        4 => rule().prop_map(Edit::Add),
        1 => (0..8_usize).prop_map(Edit::Remove),
        2 => items().prop_map(Edit::SetItems),
        1 => (0..VARIABLES, 0..5_i64).prop_map(|(at, highest)| Edit::SetDomain(at, highest)),
        1 => (0..VARIABLES).prop_map(Edit::Renew),
    ];
    let turn = proptest::sample::select(vec![1, 8, 16, 200, 1_000_000]);
    check_one_in(
        4,
        (items(), vec(rule(), 1..5), vec((edit, any::<bool>()), 0..6), turn),
        |(items, rules, edits, turn)| {
            let mut solver = Solver::new();
            solver.set_first_turn(turn);
            solver.set_threads(if turn == 16 { 3 } else { 1 });
            solver.set_search(if turn == 200 {
                Search::DynamicBacktracking
            } else {
                Search::Learning
            });
            let vars = solver.vars("x", VARIABLES, 0..3).unwrap();
            let groups = K::new(&items, &vars);
            let mut desk = Desk {
                solver,
                vars,
                highest: vec![2; VARIABLES],
                items,
                groups,
                rules: Vec::new(),
            };
            rules.into_iter().for_each(|rule| desk.add(rule));
            desk.ask();
            for (edit, asks) in &edits {
                desk.edit(edit);
                if *asks {
                    desk.ask();
                }
            }
            desk.ask();
        },
    );
}

#[test]
fn rules_on_plain_keys_follow_every_edit() {
    play::<Groups<Item, i64>>();
}

#[test]
fn rules_on_tuples_follow_every_edit() {
    play::<Groups<Item, (i64, i64)>>();
}
