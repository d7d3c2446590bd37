//! Tables of allowed rows.

use std::sync::Arc;

use super::Builder;
use super::definitions::Key;
use crate::deductions::{Atom, Sum, Variable, View};
use crate::model::{Comparison, IntSet, Rows};
use crate::propagators::{Column, Encoding, RowScan, Table};

const ABSENT: u16 = u16::MAX;

/// Finds the numbers of a column's values, by indexing where they lie close together.
struct Numbering {
    column: Column,
    least: i64,
    direct: Vec<u16>,
}

impl Numbering {
    fn new(column: Column) -> Self {
        let ends = [column.values[0], column.values[column.values.len() - 1]];
        let (least, span) = (ends[0].min(ends[1]), ends[0].abs_diff(ends[1]));
        let mut direct = Vec::new();
        if span < 8 * column.values.len() as u128 {
            direct.resize(span as usize + 1, ABSENT);
            column
                .values
                .iter()
                .zip(0..)
                .for_each(|(value, number)| direct[(value - least) as usize] = number);
        }
        Self { column, least: least as i64, direct }
    }

    #[inline]
    fn number(&self, value: i64) -> u16 {
        if self.direct.is_empty() {
            return self.column.number(value.into()).map_or(ABSENT, |number| number as u16);
        }
        let offset = value.checked_sub(self.least).and_then(|offset| usize::try_from(offset).ok());
        offset.and_then(|offset| self.direct.get(offset).copied()).unwrap_or(ABSENT)
    }
}

impl Builder<'_> {
    pub fn require_table(&mut self, guard: Atom, views: &[View], rows: &Arc<Rows>) {
        let values = |column: usize| rows.iter().map(|row| row[column]).collect::<IntSet>();
        if views.is_empty() || rows.len() == 0 {
            return self.clause(&[!guard, Atom::constant(rows.len() > 0)]);
        }
        if let [view] = views {
            return self.require_in(guard, view, &values(0));
        }
        // A view with too many values is tied to a variable that has only those of its column.
        let narrower: Vec<_> = views
            .iter()
            .enumerate()
            .map(|(column, view)| (!self.can_encode(view)).then(|| values(column)))
            .collect();
        if narrower.iter().flatten().any(|values| values.size() > Encoding::LIMIT as u128) {
            return self.post(RowScan { guard, columns: views.into(), rows: rows.clone() });
        }
        let mut columns = Vec::new();
        for (&view, narrower) in views.iter().zip(narrower) {
            let stand_in = narrower.map_or(view, |values| self.one_of(&values, i64::MIN));
            if stand_in != view {
                self.require_comparison(guard, Comparison::Equal, Sum::from(view) - stand_in);
            }
            columns.push(Numbering::new(self.column(&stand_in)));
        }
        self.require_rows(guard, &columns, rows);
    }

    /// A function of two small variables, unless it has too many values. The cells are the two
    /// arguments and the result, for each pair of arguments.
    pub fn lookup(&mut self, variables: [Variable; 2], cells: Vec<i64>) -> Option<View> {
        let results: IntSet = cells.chunks(3).map(|row| row[2]).collect();
        let at = variables.map(|variable| self.reference().value(variable));
        let start = cells.chunks(3).find(|row| row[..2] == at)?[2];
        (results.size() <= Encoding::LIMIT as u128).then(|| {
            self.define(Key::Lookup(variables, cells.clone().into()), |builder| {
                let [x, y] = variables.map(|variable| View::of(builder.domains(), variable));
                let result = builder.one_of(&results, start);
                builder.require_table(
                    Atom::TRUE,
                    &[x, y, result],
                    &Arc::new(Rows::new(3, cells.len() / 3, cells)),
                );
                result
            })
        })
    }

    /// Keeps the rows that the domains allow, and one column for each variable.
    fn require_rows(&mut self, guard: Atom, columns: &[Numbering], rows: &Rows) {
        let mut firsts = rustc_hash::FxHashMap::default();
        let mut encodings = Vec::new();
        let mut places = Vec::new();
        for Numbering { column, .. } in columns {
            places.push(*firsts.entry(column.encoding.words()[0]).or_insert_with(|| {
                encodings.push(column.encoding.clone());
                encodings.len() - 1
            }));
        }
        let mut cells = Vec::with_capacity(rows.len() * encodings.len());
        for row in rows.iter() {
            let start = cells.len();
            let possible =
                row.iter().zip(columns).zip(&places).all(|((&value, column), &place)| {
                    let number = column.number(value);
                    if start + place == cells.len() {
                        cells.push(number);
                    }
                    number != ABSENT && cells[start + place] == number
                });
            cells.truncate(if possible { cells.len() } else { start });
        }
        match &encodings[..] {
            _ if cells.is_empty() => self.clause(&[!guard]),
            [x, y] => self.require_pairs(
                guard,
                [x.clone(), y.clone()],
                cells.chunks(2).map(|pair| [pair[0].into(), pair[1].into()]),
            ),
            _ => match missing_row(&encodings, &cells) {
                Some(others) => self.clause(&[&others[..], &[!guard]].concat()),
                None => self.post(Table::new(guard, encodings, cells)),
            },
        }
    }

    pub fn require_no_row(&mut self, guard: Atom, views: &[View], rows: &Rows) {
        let mut known = rustc_hash::FxHashMap::default();
        for row in rows.iter() {
            if self.abandons(0) {
                return;
            }
            let differs = |(column, &value): (usize, &i64)| {
                !*known
                    .entry((column, value))
                    .or_insert_with(|| self.is_value(&views[column], value.into()))
            };
            let clause: Vec<Atom> = row.iter().enumerate().map(differs).chain([!guard]).collect();
            self.clause(&clause);
        }
    }
}

/// If a table lacks a single combination of values, the atoms that say that it is not taken.
fn missing_row(columns: &[Encoding], cells: &[u16]) -> Option<Vec<Atom>> {
    let count = columns.iter().try_fold(1_usize, |count, it| count.checked_mul(it.len()));
    let mut is_listed = vec![false; count.filter(|&it| it <= cells.len() / columns.len() + 1)?];
    for row in cells.chunks(columns.len()) {
        let digits = row.iter().zip(columns).rev();
        is_listed[digits.fold(0, |number, (&cell, it)| number * it.len() + usize::from(cell))] =
            true;
    }
    let mut missing = (0..is_listed.len()).filter(|&number| !is_listed[number]);
    let mut number = missing.next().filter(|_| missing.next().is_none())?;
    let differs = |column: &Encoding| {
        let value = number % column.len();
        number /= column.len();
        !column.is(value)
    };
    Some(columns.iter().map(differs).collect())
}
