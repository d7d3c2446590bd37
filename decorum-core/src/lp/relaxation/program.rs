//! The store's inequalities as an integer program.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, State, Sum, Variable, ones};

/// Rows that can vary by more are left out, so that any sum of multiples fits `i128`.
pub(super) const LARGEST_SPAN: i128 = 1 << 40;

/// Coefficients by column, in ascending order.
pub(super) type Entries = Vec<(u32, i64)>;

/// `low ≤ entries ≤ high`.
#[derive(Clone, Debug)]
pub(super) struct LpRow {
    pub entries: Entries,
    pub low: i64,
    pub high: i64,
    pub is_cut: bool,
}

/// What the base has fixed has no column.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub columns: Vec<Amount>,
    /// Each column's bounds at the base when it was read.
    pub bounds: Vec<(i64, i64)>,
    /// The cost is this constant and these entries.
    pub cost: (i128, Entries),
}

/// A variable is one column, unless something asks for a set of its values. Then each value is.
struct Reader<'a> {
    domains: &'a Domains,
    by_value: FxHashSet<Variable>,
    numbers: FxHashMap<Amount, u32>,
    rows: Vec<LpRow>,
    places: FxHashMap<Entries, usize>,
    program: Program,
}

impl Program {
    /// The columns and the rows. It is `None` if the cost can vary by too much.
    pub fn read(
        domains: &Domains,
        inequalities: Vec<(Atom, Sum)>,
        cost: &Sum,
        budget: &mut Budget,
    ) -> Option<(Self, Vec<LpRow>)> {
        let terms = inequalities.iter().map(|(_, sum)| sum).chain([cost]).flat_map(|it| &it.terms);
        let flags =
            terms.filter_map(|term| if let Amount::Flag(it) = term.1 { Some(it) } else { None });
        let atoms = flags.chain(inequalities.iter().map(|(guard, _)| *guard));
        let by_value = atoms.map(Atom::variable).filter(|it| !it.is_wide()).collect();
        let mut reader = Reader {
            domains,
            by_value,
            numbers: FxHashMap::default(),
            rows: Vec::new(),
            places: FxHashMap::default(),
            program: Self::default(),
        };
        reader.program.cost = reader.expand(cost)?;
        for (guard, sum) in inequalities {
            budget.spend(8 + 4 * sum.terms.len() as u64);
            let terms = sum.terms.iter().map(|&(weight, it)| weight * i128::from(it.most(domains)));
            let excess = sum.constant + terms.sum::<i128>();
            if !domains.fails(guard) && (1..LARGEST_SPAN).contains(&excess) {
                reader.add(&(sum - Sum::from(!guard) * excess));
            }
        }
        Some((reader.program, reader.rows))
    }

    pub fn cost_range(&self) -> (i128, i128) {
        let (least, most) = self.range(&self.cost.1);
        (self.cost.0 + i128::from(least), self.cost.0 + i128::from(most))
    }

    /// The least and the most that some entries can add up to.
    pub fn range(&self, entries: &Entries) -> (i64, i64) {
        entries.iter().fold((0, 0), |(least, most), &(column, entry)| {
            let (low, high) = self.bounds[column as usize];
            let (a, b) = (entry * low, entry * high);
            (least + a.min(b), most + a.max(b))
        })
    }
}

impl Reader<'_> {
    /// Adds `sum ≤ 0`. The two halves of an equation share a row.
    fn add(&mut self, sum: &Sum) {
        let Some((constant, mut entries)) = self.expand(sum) else { return };
        let Some(is_flipped) = entries.first().map(|entry| entry.1 < 0) else { return };
        entries.iter_mut().filter(|_| is_flipped).for_each(|entry| entry.1 = -entry.1);
        let (low, high) = self.program.range(&entries);
        let rows = &mut self.rows;
        let index = *self.places.entry(entries).or_insert_with_key(|entries| {
            rows.push(LpRow { entries: entries.clone(), low, high, is_cut: false });
            rows.len() - 1
        });
        let row = &mut rows[index];
        if is_flipped {
            row.low = constant.clamp(row.low.into(), row.high.into()) as i64;
        } else {
            row.high = (-constant).clamp(row.low.into(), row.high.into()) as i64;
        }
    }

    fn expand(&mut self, sum: &Sum) -> Option<(i128, Entries)> {
        let domains = self.domains;
        let open = sum.terms.iter().filter(|(_, it)| it.least(domains) < it.most(domains));
        let span = open.map(|&(weight, it)| weight.abs() * i128::from(it.span(domains)));
        if span.sum::<i128>() >= LARGEST_SPAN {
            return None;
        }
        let (mut constant, mut entries) = (sum.constant, Entries::new());
        for &(weight, amount) in &sum.terms {
            let (variable, least) = (amount.variable(), amount.least(domains));
            if least == amount.most(domains) {
                constant += weight * i128::from(least);
            } else if self.by_value.contains(&variable) {
                // Its first value has no column, and is what is left when the others are 0.
                let at = |bit: usize| i128::from(amount.least_given(domains, 1 << bit));
                let first = at(domains.mask(variable).trailing_zeros() as usize);
                constant += weight * first;
                for (column, bit) in
                    (self.values(variable)..).zip(ones(domains.mask(variable)).skip(1))
                {
                    entries.push((column, (weight * (at(bit) - first)) as i64));
                }
            } else if amount < amount.complement(domains) {
                entries.push((self.column(amount), weight as i64));
            } else {
                constant += weight * i128::from(amount.span(domains));
                entries.push((self.column(amount.complement(domains)), -weight as i64));
            }
        }
        entries.sort_unstable();
        entries.dedup_by(|next, last| {
            last.1 += if next.0 == last.0 { next.1 } else { 0 };
            next.0 == last.0
        });
        entries.retain(|entry| entry.1 != 0);
        Some((constant, entries))
    }

    fn column(&mut self, amount: Amount) -> u32 {
        *self.numbers.entry(amount).or_insert_with(|| {
            let bounds = (amount.least(self.domains) as i64, amount.most(self.domains) as i64);
            self.program.columns.push(amount);
            self.program.bounds.push(bounds);
            self.program.columns.len() as u32 - 1
        })
    }

    /// The first of the columns for a variable's values, of which at most one is 1.
    fn values(&mut self, variable: Variable) -> u32 {
        let bits = ones(self.domains.mask(variable)).skip(1);
        let mut flags = bits.map(|bit| Amount::Flag(Atom::within(variable, 1 << bit)));
        let next = self.program.columns.len() as u32;
        let first = flags.next().map_or(next, |flag| self.column(flag));
        if first == next {
            let rest = flags.map(|flag| self.column(flag));
            let entries: Entries = [first].into_iter().chain(rest).map(|it| (it, 1)).collect();
            let row = LpRow { entries, low: 0, high: 1, is_cut: false };
            self.rows.extend((row.entries.len() > 1).then_some(row));
        }
        first
    }
}

impl LpRow {
    /// Its upper side for the sign 1, and its lower for -1: some entries, and the most that they are.
    pub fn side(&self, sign: i64) -> (Entries, i64) {
        let entries = self.entries.iter().map(|&(column, entry)| (column, sign * entry));
        (entries.collect(), if sign > 0 { self.high } else { -self.low })
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, entry)| entry as f64 * values[column as usize]).sum()
    }
}
