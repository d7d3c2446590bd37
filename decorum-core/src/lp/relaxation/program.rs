//! The store's inequalities as an integer program.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Domains, Past, State, Sum, Variable, ones};
use crate::sorting::Arrange;

/// Rows that can vary by more are left out, so that any sum of multiples fits `i128`.
pub(super) const LARGEST_SPAN: i128 = 1 << 48;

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

/// How far an amount is above `origin`. When the program was read, that was at most `width`.
#[derive(Clone, Copy, Debug)]
pub(super) struct LpColumn {
    pub amount: Amount,
    pub origin: u64,
    pub width: i64,
}

/// What the base has fixed has no column. Any other variable is one column, unless something asks
/// for a set of its values. Then each value is, but the first: that is left when the others are 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub columns: Vec<LpColumn>,
    /// The cost is this constant and these entries.
    pub cost: (i128, Entries),
    numbers: FxHashMap<Amount, u32>,
    /// For a variable that is read by value, its first column and the mask of its values.
    by_value: FxHashMap<Variable, (u32, u64)>,
}

struct Reader<'a> {
    domains: &'a Domains,
    by_value: FxHashSet<Variable>,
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
            rows: Vec::new(),
            places: FxHashMap::default(),
            program: Self::default(),
        };
        reader.program.cost = reader.admit(cost)?;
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
            let reach = entry * self.columns[column as usize].width;
            (least + reach.min(0), most + reach.max(0))
        })
    }

    /// The cut that keeps some entries at most `limit`.
    pub fn cut(&self, entries: Entries, limit: i128) -> LpRow {
        let (low, high) = self.range(&entries);
        LpRow { entries, low, high: limit.clamp(low.into(), high.into()) as i64, is_cut: true }
    }

    /// What an amount comes to where the columns have some values. One without a column is at its least.
    pub fn value(&self, domains: &Domains, amount: Amount, values: &[f64]) -> f64 {
        let mut total = 0.0;
        let add = |column: u32, entry| total += entry as f64 * values[column as usize];
        self.spell(domains, amount, add).unwrap_or(amount.least(domains).into()) as f64 + total
    }

    /// A sum as a constant and entries, if its amounts have columns and it cannot vary by too much.
    pub fn expand(&self, domains: &Domains, sum: &Sum) -> Option<(i128, Entries)> {
        let (mut constant, mut entries) = (sum.constant, Vec::new());
        for &(weight, amount) in &sum.terms {
            let add = |column, entry| entries.push((column, weight * entry));
            constant += weight * self.spell(domains, amount, add)?;
        }
        entries.arrange();
        entries.dedup_by(|next, last| {
            last.1 += if next.0 == last.0 { next.1 } else { 0 };
            next.0 == last.0
        });
        entries.retain(|entry| entry.1 != 0);
        let reach =
            |&(at, it): &(u32, i128)| it.abs() * i128::from(self.columns[at as usize].width);
        let fits = entries.iter().map(reach).fold(0, i128::saturating_add) < LARGEST_SPAN;
        fits.then(|| (constant, entries.into_iter().map(|(at, it)| (at, it as i64)).collect()))
    }

    /// Shows `add` the entries of an amount, and gives its constant.
    fn spell(
        &self,
        domains: &Domains,
        amount: Amount,
        mut add: impl FnMut(u32, i128),
    ) -> Option<i128> {
        let base = Past { domains, time: 0 };
        let origin = |column: u32| i128::from(self.columns[column as usize].origin);
        if amount.least(&base) == amount.most(&base) {
            Some(amount.least(&base).into())
        } else if let Some(&column) = self.numbers.get(&amount) {
            add(column, 1);
            Some(origin(column))
        } else if let Some(&(first, mask)) = self.by_value.get(&amount.variable()) {
            let at = |bit: usize| i128::from(amount.least_given(domains, 1 << bit));
            let rest = at(mask.trailing_zeros() as usize);
            (first..).zip(ones(mask).skip(1)).for_each(|(column, bit)| add(column, at(bit) - rest));
            Some(rest)
        } else {
            let column = *self.numbers.get(&amount.complement(domains))?;
            add(column, -1);
            Some(i128::from(amount.span(domains)) - origin(column))
        }
    }
}

impl Reader<'_> {
    /// Adds `sum ≤ 0`. The two halves of an equation share a row.
    fn add(&mut self, sum: &Sum) {
        let Some((constant, mut entries)) = self.admit(sum) else { return };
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

    /// Like `Program::expand`, but makes the columns that are missing.
    fn admit(&mut self, sum: &Sum) -> Option<(i128, Entries)> {
        let domains = self.domains;
        let width = |amount: Amount| i128::from(amount.most(domains) - amount.least(domains));
        let reaches = sum.terms.iter().map(|&(weight, it)| weight.abs() * width(it));
        if reaches.sum::<i128>() >= LARGEST_SPAN {
            return None;
        }
        for &(_, amount) in sum.terms.iter().filter(|term| term.0 != 0 && width(term.1) > 0) {
            if self.by_value.contains(&amount.variable()) {
                self.add_values(amount.variable());
            } else {
                self.column(amount.min(amount.complement(domains)));
            }
        }
        self.program.expand(domains, sum)
    }

    fn column(&mut self, amount: Amount) -> u32 {
        *self.program.numbers.entry(amount).or_insert_with(|| {
            let origin = amount.least(self.domains);
            let width = (amount.most(self.domains) - origin) as i64;
            self.program.columns.push(LpColumn { amount, origin, width });
            self.program.columns.len() as u32 - 1
        })
    }

    /// Makes the columns for a variable's values, of which at most one is 1.
    fn add_values(&mut self, variable: Variable) {
        if !self.program.by_value.contains_key(&variable) {
            let mask = self.domains.mask(variable);
            self.program.by_value.insert(variable, (self.program.columns.len() as u32, mask));
            let flags = ones(mask).skip(1).map(|it| Amount::Flag(Atom::within(variable, 1 << it)));
            let entries: Entries = flags.map(|flag| (self.column(flag), 1)).collect();
            let row = LpRow { entries, low: 0, high: 1, is_cut: false };
            self.rows.extend((row.entries.len() > 1).then_some(row));
        }
    }
}

impl LpColumn {
    /// The least and the most that it can be at present.
    pub fn bounds(&self, domains: &Domains) -> (i64, i64) {
        let shifted = |value: u64| value.wrapping_sub(self.origin) as i64;
        (shifted(self.amount.least(domains)), shifted(self.amount.most(domains)))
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
