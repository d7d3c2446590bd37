//! Relations between two variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Amount, Atom, Sum, Variable, View};
use crate::model::Comparison;
use crate::propagators::{Binary, Encoding, Matrix, Relation, Remark};

/// The caches are emptied when they reach this size, so that they cannot grow for ever.
const CACHE_LIMIT: usize = 1 << 14;

/// `x - y + offset`, compared with zero or, in magnitude, with a distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::lowering) struct Band {
    pub offset: i128,
    pub comparison: Comparison,
    pub distance: Option<i64>,
}

impl Band {
    /// A bit for each of some ascending values of `y` with which it holds at `x`.
    fn row(&self, x: i64, ys: &[i64]) -> u64 {
        let first = |count: usize| !u64::MAX.unbounded_shl(count as u32);
        let above = |limit: i128| {
            first(ys.partition_point(|&y| i128::from(x) - i128::from(y) + self.offset > limit))
        };
        let (less, greater) = match self.distance.map(i128::from) {
            None => (!above(-1), above(0)),
            Some(it) => (above(-it) & !above(it - 1), above(it) | !above(-it - 1)),
        };
        let orders = (-1..).zip([less, !less & !greater, greater]);
        orders.filter(|it| self.comparison.holds(it.0, 0)).map(|it| it.1 & first(ys.len())).sum()
    }
}

/// Two small variables, and a relation between them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::lowering) struct Pair {
    variables: [Variable; 2],
    relation: Arc<Relation>,
}

/// Models repeat a few relations many times, and each is kept once.
#[derive(Clone, Default)]
pub(in crate::lowering) struct Relations {
    by_rows: FxHashMap<(Vec<u64>, usize), Arc<Relation>>,
    /// By the addresses of two value lists of the user's variables.
    by_band: FxHashMap<([usize; 2], Band), Arc<Relation>>,
}

impl Relations {
    /// It must be called when such a list is freed.
    pub fn forget_addresses(&mut self) {
        self.by_band.clear();
    }
}

impl Builder<'_> {
    fn intern(&mut self, variables: [Variable; 2], rows: Vec<u64>) -> Pair {
        let width = self.domains().values(variables[1]).len();
        let known = &mut self.lowering.relations.by_rows;
        if known.len() >= CACHE_LIMIT {
            known.clear();
        }
        let relation = known
            .entry((rows, width))
            .or_insert_with_key(|(rows, _)| Arc::new(Relation::new(rows, width)));
        Pair { variables, relation: relation.clone() }
    }

    /// The relation of two small variables whose values pass a test.
    pub(in crate::lowering) fn pair(
        &mut self,
        variables: [Variable; 2],
        mut test: impl FnMut(i64, i64) -> bool,
    ) -> Pair {
        let [xs, ys] = variables.map(|variable| self.domains().values(variable));
        let rows = xs
            .iter()
            .map(|&x| ys.iter().enumerate().map(|(bit, &y)| u64::from(test(x, y)) << bit).sum())
            .collect();
        self.intern(variables, rows)
    }

    /// The relation that a band makes between two of the user's variables.
    pub(in crate::lowering) fn band(&mut self, variables: [Variable; 2], band: Band) -> Pair {
        let key = (variables.map(|variable| self.domains().values(variable).as_ptr().addr()), band);
        if let Some(relation) = self.lowering.relations.by_band.get(&key) {
            return Pair { variables, relation: relation.clone() };
        }
        let [xs, ys] = variables.map(|variable| self.domains().values(variable));
        let pair = self.intern(variables, xs.iter().map(|&x| band.row(x, ys)).collect());
        let known = &mut self.lowering.relations.by_band;
        if known.len() >= CACHE_LIMIT {
            known.clear();
        }
        known.insert(key, pair.relation.clone());
        pair
    }

    pub(in crate::lowering) fn require_pair(
        &mut self,
        guard: Atom,
        Pair { variables, relation }: Pair,
    ) {
        let is_flag = variables.map(|variable| self.domains().values(variable).len() == 2);
        let flag = (0..2).find(|&it| is_flag[it] && (is_flag[1 - it] || guard == Atom::TRUE));
        match (relation.as_clause(), flag) {
            (Some([x, y]), _) => {
                self.clause(&[!guard, Atom::within(variables[0], x), Atom::within(variables[1], y)])
            }
            // Clauses prune as much, and the linear relaxation can read them.
            (None, Some(flag)) => {
                let [off, on] = [0, 1].map(|position| relation.partners(flag, position));
                for (excused, partners) in [(0b10, off), (0b01, on), (0, off | on)] {
                    let partners = Atom::within(variables[1 - flag], partners);
                    self.clause(&[!guard, Atom::within(variables[flag], excused), partners]);
                }
            }
            (None, None) => self.post(Binary { guard, variables, relation }),
        }
    }

    pub(in crate::lowering) fn related(&mut self, pair: Pair) -> Atom {
        let [x, y] = pair.variables.map(|variable| self.reference().position(variable) as usize);
        self.define_flag(
            Key::Related(pair.clone()),
            pair.relation.allows(x, y),
            |builder, guard, positive| {
                let pair = if positive {
                    pair.clone()
                } else {
                    builder.intern(pair.variables, pair.relation.forbidden())
                };
                builder.require_pair(guard, pair);
            },
        )
    }

    /// Allows only some pairs, given as numbers of values, of two different variables.
    pub fn require_pairs(
        &mut self,
        guard: Atom,
        columns: [Encoding; 2],
        pairs: impl Iterator<Item = [usize; 2]>,
    ) {
        let Some((x, y)) = columns[0].as_small().zip(columns[1].as_small()) else {
            return self.post(Matrix::new(guard, columns, pairs));
        };
        let mut rows = vec![0; columns[0].len()];
        pairs.for_each(|[i, j]| rows[i] |= 1 << j);
        let pair = self.intern([x, y], rows);
        self.require_pair(guard, pair);
    }

    /// Posts `sum ≠ 0` word by word, if the sum has two terms that are worth it.
    pub(super) fn try_require_unequal(&mut self, guard: Atom, sum: &Sum) -> bool {
        let [(scale, amount), (other_scale, other)] = sum.terms[..] else { return false };
        let views = [
            View { amount, scale, offset: sum.constant },
            self.negated(&View { amount: other, scale: other_scale, offset: 0 }),
        ];
        if amount.variable() == other.variable()
            || !views.iter().all(|view| self.should_encode(view))
        {
            return false;
        }
        let [x, y] = views.map(|view| self.column(&view));
        let mut blocks = std::collections::BTreeMap::new();
        for (i, j) in
            x.values.iter().enumerate().filter_map(|(i, &value)| Some((i, y.number(value)?)))
        {
            let ((x_word, x_bit), (y_word, y_bit)) = (x.encoding.locate(i), y.encoding.locate(j));
            let variables = [x.encoding.words()[x_word], y.encoding.words()[y_word]];
            let [height, width] = variables.map(|variable| self.domains().values(variable).len());
            blocks.entry(variables).or_insert_with(|| vec![u64::MAX >> (64 - width); height])
                [x_bit.ilog2() as usize] &= !y_bit;
        }
        for (variables, rows) in blocks {
            let pair = self.intern(variables, rows);
            self.require_pair(guard, pair);
        }
        true
    }

    /// What a sum's terms on one small variable come to at each of its values.
    fn heights(&self, terms: &[(i128, Amount)]) -> Vec<i128> {
        let (domains, variable) = (self.domains(), terms[0].1.variable());
        let height = |bit: usize| {
            terms
                .iter()
                .map(|&(weight, it)| weight * i128::from(it.least_given(domains, 1_u64 << bit)))
                .sum()
        };
        (0..domains.values(variable).len()).map(height).collect()
    }

    /// Posts `sum = 0` value by value, if the sum is normal and on two small variables. Two
    /// inequalities would see only the bounds.
    pub(super) fn try_require_equal(&mut self, guard: Atom, sum: &Sum) -> bool {
        let mut groups = sum.terms.chunk_by(|a, b| a.1.variable() == b.1.variable());
        let (Some(a), Some(b), None) = (groups.next(), groups.next(), groups.next()) else {
            return false;
        };
        let variables = [a[0].1.variable(), b[0].1.variable()];
        let has_gaps = |it: &Variable| !it.is_wide() && self.domains().values(*it).len() > 2;
        if variables.iter().any(|it| it.is_wide()) || !variables.iter().any(has_gaps) {
            return false;
        }
        let (xs, ys) = (self.heights(a), self.heights(b));
        let row = |x: i128| {
            ys.iter()
                .enumerate()
                .map(|(bit, y)| u64::from(x + y + sum.constant == 0) << bit)
                .sum::<u64>()
        };
        let pair = self.intern(variables, xs.into_iter().map(row).collect());
        self.require_pair(guard, pair);
        // Under a guard the relaxation would learn next to nothing.
        if guard == Atom::TRUE && !self.is_narrowing() {
            for sum in [sum.clone(), (-sum.clone()).normal(self.domains())] {
                self.post(Remark(sum));
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Comparison::*;

    #[test]
    fn a_row_has_the_values_that_pass_the_comparison() {
        let ys = [i64::MIN, -3, -2, 0, 1, 2, 5, i64::MAX];
        for comparison in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
            for distance in [None, Some(-1), Some(0), Some(1), Some(3), Some(i64::MAX)] {
                for (x, offset) in ys.into_iter().flat_map(|x| [(x, 0), (x, -2)]) {
                    let row = Band { offset, comparison, distance }.row(x, &ys);
                    let passes = |y: i64| {
                        let difference = i128::from(x) - i128::from(y) + offset;
                        let order = distance
                            .map_or(difference.cmp(&0), |it| difference.abs().cmp(&it.into()));
                        u64::from(comparison.holds(order as i64, 0))
                    };
                    assert_eq!(row, (0..).zip(ys).map(|(bit, y)| passes(y) << bit).sum());
                }
            }
        }
    }
}
