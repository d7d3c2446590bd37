//! Terms on groups, written out with a condition for each item that may be in each group.
//!
//! Sums and counts become linear, so they propagate, explain and count toward bounds like any others. A closure
//! becomes a call on the conditions of one group, and so is blamed on that group alone. The trips of small lists are
//! left for `build/lists.rs`.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::bounds::Known;
use crate::model::group::{Aggregate, Bucket, Buckets, Key, Measure, Weights};
use crate::model::list::{Reading, Trip};
use crate::model::{Comparison, Formula, Function, IntSet, Node, Op, Operand, Revision, Shared};

/// A term that would take more conditions is one call on all the keys. Nothing is deduced from that, but it takes
/// little room. The tests' groups are tiny, and are to go all ways.
const MOST_CONDITIONS: u64 =
    if cfg!(all(feature = "self-check", debug_assertions)) { 24 } else { 1 << 16 };

/// The most items and lists that get successors.
const MOST_STOPS: usize = 128;

const TRUE: Operand = Operand::Const(1);
const FALSE: Operand = Operand::Const(0);

/// The items that are certainly in a group, and the others that may be, each with its condition.
#[derive(Default)]
struct Candidates {
    certain: Bucket,
    possible: Vec<(u32, Operand)>,
}

/// The open items of some keys, each with its row.
type Rows = Arc<[(u32, Box<[Operand]>)]>;

struct Unfolder<'a> {
    domains: &'a [IntSet],
    nodes: Vec<Node>,
    rows: FxHashMap<Revision, Rows>,
}

/// How many conditions a term takes to write out, at most.
pub(super) fn conditions(keys: &Shared, aggregate: &Aggregate, domains: &[IntSet]) -> u64 {
    let (open, fixed) = (keys.layout().open.len() as u64, keys.layout().fixed.len() as u64);
    let pairs = open * open.saturating_sub(1) / 2;
    match (&aggregate.measure, aggregate.key) {
        (Measure::Trip(_) | Measure::Misplaced, key) if has_successors(keys) => {
            open * open
                * if key.is_some() {
                    1
                } else {
                    keys.roster().map_or(1, |it| it.keys().count() as u64)
                }
        }
        _ if keys.roster().is_some() => open,
        (Measure::Pairs(_), Some(_)) => open + pairs,
        (_, Some(_)) => open,
        (Measure::Pairs(_), None) => (open * fixed).min(cells(keys, domains)) + pairs,
        (_, None) if fixed == 0 => cells(keys, domains).min(4 * (open + pairs)),
        (_, None) => cells(keys, domains),
    }
}

/// Whether lists are small enough to be lowered as `routes`.
pub(super) fn has_successors(keys: &Shared) -> bool {
    // The tests' lists are tiny, and are to go both ways.
    let is_spared = |stops| cfg!(all(feature = "self-check", debug_assertions)) && stops == 6;
    keys.roster()
        .map(|it| it.items.len() + it.owners.values().len())
        .is_some_and(|it| it <= MOST_STOPS && !is_spared(it))
}

/// The keys that each open item can have, in all.
fn cells(keys: &Shared, domains: &[IntSet]) -> u64 {
    let known = Known { domains, nodes: &keys.formula.nodes };
    let of = |&item: &u32| {
        let parts = keys.row(item)[..keys.members().width].iter();
        parts.map(|&it| known.values(it).size()).fold(1, u128::saturating_mul).min(1 << 32) as u64
    };
    keys.layout().open.iter().map(of).sum()
}

pub(super) fn unfolded<'a>(formula: Cow<'a, Formula>, domains: &[IntSet]) -> Cow<'a, Formula> {
    if formula.shared().all(|it| it.group().is_none()) {
        return formula;
    }
    let mut unfolder = Unfolder { domains, nodes: Vec::new(), rows: FxHashMap::default() };
    let mut places = Vec::with_capacity(formula.nodes.len());
    for node in &formula.nodes {
        let op = match &node.op {
            Op::Grouped(keys, aggregate) => {
                Op::Sum([(1, unfolder.aggregate(keys, aggregate, (node.low, node.high)))].into())
            }
            op => op.map(|it| it.renumbered(|index| places[index as usize])),
        };
        places.push(unfolder.nodes.len() as u32);
        unfolder.nodes.push(Node { op, ..*node });
    }
    Cow::Owned(Formula::under(formula.root.renumbered(|it| places[it as usize]), unfolder.nodes))
}

impl Unfolder<'_> {
    fn known(&self) -> Known<'_> {
        Known { domains: self.domains, nodes: &self.nodes }
    }

    /// No bound can overflow here: the weights' sum has been checked, and closures saturate.
    fn push(&mut self, op: Op<Operand>) -> Operand {
        let node = self.known().node(op).expect("the parts of a term on a group fit `i64`");
        if node.low == node.high {
            return Operand::Const(node.low);
        }
        self.nodes.push(node);
        Operand::Node(self.nodes.len() as u32 - 1)
    }

    fn sum(&mut self, constant: i64, terms: impl IntoIterator<Item = (i64, Operand)>) -> Operand {
        let terms = terms.into_iter().filter(|it| it.0 != 0 && it.1 != FALSE);
        self.push(Op::Sum(terms.chain([(1, Operand::Const(constant))]).collect()))
    }

    /// That all of some conditions hold, or else that any does.
    fn logic(&mut self, is_all: bool, conditions: impl IntoIterator<Item = Operand>) -> Operand {
        let [neutral, decisive] = if is_all { [TRUE, FALSE] } else { [FALSE, TRUE] };
        match Box::from_iter(conditions.into_iter().filter(|&it| it != neutral)) {
            items if items.contains(&decisive) => decisive,
            items if items.len() <= 1 => *items.first().unwrap_or(&neutral),
            items => self.push(if is_all { Op::And(items) } else { Op::Or(items) }),
        }
    }

    /// That two rows have one key, and are both present.
    fn same(&mut self, ours: &[Operand], theirs: &[Operand]) -> Operand {
        let width = ours.len() - 1;
        let may_be_equal = |(&a, &b): (&Operand, &Operand)| match (a, b) {
            (Operand::Var(var), Operand::Const(value)) => {
                self.domains[var as usize].contains(value)
            }
            _ => {
                let ((a_low, a_high), (b_low, b_high)) =
                    (self.known().bounds(a), self.known().bounds(b));
                a_low <= b_high && b_low <= a_high
            }
        };
        let parts = || ours[..width].iter().zip(theirs);
        if !parts().all(may_be_equal) {
            return FALSE;
        }
        let differing = parts().filter(|(a, b)| a != b);
        let equal: Vec<_> =
            differing.map(|(&a, &b)| self.push(Op::Compare(Comparison::Equal, [a, b]))).collect();
        self.logic(true, equal.into_iter().chain([ours[width], theirs[width]]))
    }

    fn has_key(&mut self, row: &[Operand], key: &Key) -> Operand {
        let mut theirs = [TRUE; 5];
        (0..row.len() - 1).for_each(|part| theirs[part] = Operand::Const(key[part]));
        self.same(row, &theirs[..row.len()])
    }

    fn rows(&mut self, keys: &Shared) -> Rows {
        let rows = self.rows.entry(keys.id).or_insert_with(|| {
            let first = self.nodes.len() as u32;
            let moved = |it: &Operand| it.renumbered(|index| first + index);
            let inner = &keys.formula.nodes[..keys.formula.nodes.len() - 1];
            self.nodes.extend(inner.iter().map(|node| Node { op: node.op.map(moved), ..*node }));
            let row = |&item: &u32| (item, keys.row(item).iter().map(moved).collect());
            keys.layout().open.iter().map(row).collect()
        });
        rows.clone()
    }

    fn aggregate(
        &mut self,
        keys: &Arc<Shared>,
        aggregate: &Arc<Aggregate>,
        range: (i64, i64),
    ) -> Operand {
        let (rows, count) = (self.rows(keys), conditions(keys, aggregate, self.domains));
        let is_list = keys.roster().is_some();
        let total = match (aggregate.key, &aggregate.measure) {
            (_, Measure::Trip(Trip { reading: Reading::Duration, .. }))
            | (Some(_), Measure::Trip(_))
                if !has_successors(keys) =>
            {
                self.call_on_list(keys, aggregate, &rows, range)
            }
            (_, Measure::Trip(Trip { way, reading: Reading::Duration })) => {
                // It is no less than its legs, which the store knows more of.
                let measure = Measure::Trip(Trip { way: way.clone(), reading: Reading::Legs });
                let legs = Aggregate { members: aggregate.members.clone(), measure, ..**aggregate };
                let parts = [
                    self.call_on_list(keys, aggregate, &rows, range),
                    self.push(Op::Grouped(keys.clone(), legs.into())),
                ];
                self.push(Op::Max(parts.into()))
            }
            (_, Measure::Trip(_) | Measure::Misplaced) if has_successors(keys) => {
                return self.push(Op::Grouped(keys.clone(), aggregate.clone()));
            }
            (Some(_), Measure::Pairs(_) | Measure::Map(_) | Measure::Fold(_)) if is_list => {
                self.call_on_list(keys, aggregate, &rows, range)
            }
            (key, _)
                if count > MOST_CONDITIONS.max(rows.len() as u64) || is_list && key.is_none() =>
            {
                let is_shape = matches!(aggregate.measure, Measure::Misplaced);
                let (keys, aggregate) = (keys.clone(), aggregate.clone());
                let function = move |values: &[i64]| {
                    let rows = values.chunks_exact(keys.members().width + 1);
                    Buckets::of_rows(&keys, rows).value(&keys, &aggregate).0
                };
                let arguments = rows.iter().flat_map(|it| it.1.iter().copied()).collect();
                let call = self.push(Op::Call(Function::closure(range, function), arguments));
                if !is_shape {
                    return call;
                }
                // A search is not to try the positions that no list reaches, one by one.
                let end = Operand::Const(rows.len() as i64);
                let beyond = rows
                    .iter()
                    .map(|it| self.push(Op::Compare(Comparison::GreaterOrEqual, [it.1[1], end])));
                let parts = beyond.chain([call]).collect();
                return self.push(Op::Max(parts));
            }
            (Some(key), measure) => {
                let certain = keys.layout().fixed.get(&key).cloned().unwrap_or_default();
                let possible = rows.iter().map(|(item, row)| {
                    (
                        *item,
                        if is_list {
                            self.has_key(&[row[0], TRUE], &key)
                        } else {
                            self.has_key(row, &key)
                        },
                    )
                });
                let possible = possible.filter(|it| it.1 != FALSE).collect();
                self.measure(keys, measure, Candidates { certain, possible }, true)
            }
            (None, Measure::Pairs(_)) => self.all_pairs(keys, &aggregate.measure, &rows),
            (None, measure) => {
                let by_keys = count == cells(keys, self.domains);
                let groups =
                    if by_keys { self.by_keys(keys, &rows) } else { self.by_leaders(&rows) };
                let terms: Vec<_> = groups
                    .into_iter()
                    .map(|it| (1, self.measure(keys, measure, it, false)))
                    .collect();
                self.sum(0, terms)
            }
        };
        let (low, high) = self.known().bounds(total);
        let mut saturated = total;
        if high > range.1.into() {
            saturated = self.push(Op::Min([saturated, Operand::Const(range.1)].into()));
        }
        if low < range.0.into() {
            saturated = self.push(Op::Max([saturated, Operand::Const(range.0)].into()));
        }
        saturated
    }

    /// A term on one list, as a call on the position of each item there, which is -1 if it is not in it.
    fn call_on_list(
        &mut self,
        keys: &Shared,
        aggregate: &Arc<Aggregate>,
        rows: &Rows,
        range: (i64, i64),
    ) -> Operand {
        let position = |(_, row): &(u32, Box<[Operand]>)| {
            let is_in = self.has_key(&[row[0], TRUE], &aggregate.key.unwrap_or_default());
            self.push(Op::If([is_in, row[1], Operand::Const(-1)].into()))
        };
        let arguments = rows.iter().map(position).collect();
        let (items, rows, aggregate) =
            (keys.members().items.clone(), rows.clone(), aggregate.clone());
        let function = move |positions: &[i64]| {
            let mut list = Vec::from_iter(
                positions.iter().zip(rows.iter().map(|it| it.0)).filter(|it| *it.0 >= 0),
            );
            list.sort_unstable();
            aggregate.value(&items, [&Vec::from_iter(list.iter().map(|it| it.1))[..]].into_iter())
        };
        self.push(Op::Call(Function::closure(range, function), arguments))
    }

    /// A group for each key that an item can have.
    fn by_keys(&mut self, keys: &Shared, rows: &Rows) -> Vec<Candidates> {
        let fixed = keys.layout().fixed.iter();
        let mut groups: BTreeMap<_, _> = fixed
            .map(|(key, it)| (*key, Candidates { certain: it.clone(), possible: Vec::new() }))
            .collect();
        for (item, row) in rows.iter() {
            let mut own = vec![Key::default()];
            for (part, &operand) in row[..row.len() - 1].iter().enumerate() {
                let values = self.known().values(operand);
                let with = |mut key: Key| {
                    values.values().map(move |value| {
                        key[part] = value;
                        key
                    })
                };
                own = own.into_iter().flat_map(with).collect();
            }
            for key in own {
                let condition = self.has_key(row, &key);
                groups.entry(key).or_default().possible.push((*item, condition));
            }
        }
        groups.into_values().collect()
    }

    /// Where keys have many values: a group for each item, which is empty unless that is the first with its key.
    fn by_leaders(&mut self, rows: &Rows) -> Vec<Candidates> {
        let mut same: Vec<Vec<Operand>> = Vec::new();
        let mut groups = Vec::new();
        for (place, (_, row)) in rows.iter().enumerate() {
            let follows = self.logic(false, same.iter().enumerate().map(|(at, it)| it[place - at]));
            let leads = self.push(Op::Not(follows));
            same.push(rows[place..].iter().map(|other| self.same(row, &other.1)).collect());
            let members = rows[place..].iter().zip(&same[place]);
            let possible = members.map(|(other, &it)| (other.0, self.logic(true, [leads, it])));
            groups.push(Candidates {
                certain: Bucket::new(),
                possible: possible.filter(|it| it.1 != FALSE).collect(),
            });
        }
        groups
    }

    fn all_pairs(&mut self, keys: &Shared, measure: &Measure, rows: &Rows) -> Operand {
        let (items, mut terms, mut constant) = (&*keys.members().items, Vec::new(), 0_i64);
        for (key, bucket) in &keys.layout().fixed {
            let own = measure.of(items, bucket);
            constant = constant.wrapping_add(own);
            for (item, row) in rows.iter() {
                let joins = self.has_key(row, key);
                terms.extend((joins != FALSE).then(|| (measure.gain(items, *item, bucket), joins)));
            }
        }
        for (place, (item, row)) in rows.iter().enumerate() {
            for (other, theirs) in &rows[..place] {
                let cost = measure.gain(items, *item, &[*other]);
                terms.extend((cost != 0).then(|| (cost, self.same(row, theirs))));
            }
        }
        self.sum(constant, terms)
    }

    /// A closure is called on an empty group only if that `counts`.
    fn measure(
        &mut self,
        keys: &Shared,
        measure: &Measure,
        group: Candidates,
        counts: bool,
    ) -> Operand {
        let (items, Candidates { certain, possible }) = (keys.members().items.clone(), group);
        let weighed = |weights: &Weights| {
            let certain = certain.iter().map(|&item| (item, TRUE));
            Vec::from_iter(
                certain.chain(possible.iter().copied()).map(|it| (weights.of(&items, it.0), it.1)),
            )
        };
        match measure {
            Measure::Occupied if certain.is_empty() => {
                self.logic(false, possible.iter().map(|it| it.1))
            }
            Measure::Count | Measure::Occupied | Measure::Sum(_) | Measure::Pairs(_) => {
                let gain =
                    |&(item, is_in): &(u32, _)| (measure.gain(&items, item, &certain), is_in);
                let mut terms: Vec<_> = possible.iter().map(gain).collect();
                for (place, &(item, is_in)) in possible.iter().enumerate() {
                    for other in possible[..place]
                        .iter()
                        .take_while(|_| matches!(measure, Measure::Pairs(_)))
                    {
                        let cost = measure.gain(&items, item, &[other.0]);
                        terms.extend(
                            (cost != 0).then(|| (cost, self.logic(true, [is_in, other.1]))),
                        );
                    }
                }
                self.sum(measure.of(&items, &certain), terms)
            }
            Measure::Distinct(weights) => {
                let mut by_value = BTreeMap::<_, Vec<_>>::new();
                weighed(weights)
                    .into_iter()
                    .for_each(|it| by_value.entry(it.0).or_default().push(it.1));
                let terms: Vec<_> =
                    by_value.into_values().map(|it| (1, self.logic(false, it))).collect();
                self.sum(0, terms)
            }
            &Measure::Min(ref weights, empty) | &Measure::Max(ref weights, empty) => {
                let (is_max, weighed) = (matches!(measure, Measure::Max(..)), weighed(weights));
                let values = weighed.iter().map(|it| it.0);
                let Some(neutral) = (if is_max { values.min() } else { values.max() }) else {
                    return Operand::Const(empty);
                };
                let [empty, neutral] = [empty, neutral].map(Operand::Const);
                let taken = |&(value, is_in): &(i64, _)| {
                    self.push(Op::If([is_in, Operand::Const(value), neutral].into()))
                };
                let taken = weighed.iter().map(taken).collect();
                let extreme = self.push(if is_max { Op::Max(taken) } else { Op::Min(taken) });
                let is_occupied = self.logic(false, weighed.iter().map(|it| it.1));
                self.push(Op::If([is_occupied, extreme, empty].into()))
            }
            Measure::Trip(_) | Measure::Fold(_) | Measure::Misplaced => {
                unreachable!("only lists have these")
            }
            Measure::Map(closure) => {
                let (range, closure) =
                    ((closure.range.0.min(0), closure.range.1.max(0)), closure.clone());
                let (possible, conditions): (Vec<_>, Vec<_>) = possible.into_iter().unzip();
                let function = move |flags: &[i64]| {
                    let joined = possible.iter().zip(flags).filter(|it| *it.1 != 0).map(|it| *it.0);
                    let mut group: Vec<_> = certain.iter().copied().chain(joined).collect();
                    group.sort_unstable();
                    if counts || !group.is_empty() { (closure.function)(&items, &group) } else { 0 }
                };
                match conditions.is_empty() {
                    true => Operand::Const(function(&[])),
                    false => {
                        self.push(Op::Call(Function::closure(range, function), conditions.into()))
                    }
                }
            }
        }
    }
}
