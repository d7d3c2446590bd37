//! Any relation between two variables of which one has several words, kept arc consistent.

use std::sync::Arc;

use super::{Because, Context, Encoding, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Point, State};

/// The tag of the guard. The other tags are twice the pruned word, plus its column.
const GUARD: u32 = u32::MAX;

/// The most words of one variable.
const WORDS: usize = Encoding::LIMIT.div_ceil(Encoding::WORD);

#[derive(Clone)]
pub(crate) struct Matrix {
    guard: Atom,
    columns: [Encoding; 2],
    /// For each column and each of its values, the supports in every word of the other column.
    supports: Arc<[Vec<u64>; 2]>,
}

impl Matrix {
    pub fn new(
        guard: Atom,
        columns: [Encoding; 2],
        pairs: impl Iterator<Item = [usize; 2]>,
    ) -> Self {
        let mut supports =
            [0, 1].map(|column| vec![0; columns[column].len() * columns[1 - column].words().len()]);
        for pair in pairs {
            for column in 0..2 {
                let other = &columns[1 - column];
                let (word, bit) = other.locate(pair[1 - column]);
                supports[column][pair[column] * other.words().len() + word] |= bit;
            }
        }
        Self { guard, columns, supports: Arc::new(supports) }
    }

    fn supports(&self, column: usize, value: usize) -> &[u64] {
        let words = self.columns[1 - column].words().len();
        &self.supports[column][value * words..][..words]
    }

    fn union(&self, column: usize, values: impl Iterator<Item = usize>) -> [u64; WORDS] {
        let mut union = [0; WORDS];
        for value in values {
            union.iter_mut().zip(self.supports(column, value)).for_each(|(all, some)| *all |= some);
        }
        union
    }

    /// The values of `column` that the other one still supports. It goes through the values of
    /// the shorter column, a word of the longer one at a time.
    fn supported(&self, column: usize, state: &impl State) -> [u64; WORDS] {
        let (own, other) = (&self.columns[column], &self.columns[1 - column]);
        if other.len() <= own.len() {
            return self.union(1 - column, other.remaining(state));
        }
        let mut supported = [0; WORDS];
        for value in own.remaining(state) {
            if self
                .supports(column, value)
                .iter()
                .enumerate()
                .any(|(word, some)| some & other.left(state, word) != 0)
            {
                let (word, bit) = own.locate(value);
                supported[word] |= bit;
            }
        }
        supported
    }
}

impl Propagator for Matrix {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.columns.iter().flat_map(Encoding::words).for_each(|&word| to.variable(word, 0));
        to.atom(self.guard, GUARD);
    }

    #[cfg(feature = "self-check")]
    fn encodings(&self) -> Vec<Encoding> {
        self.columns.to_vec()
    }

    fn holds(&self, point: &Point) -> bool {
        let allowed = |(x, y)| {
            let (word, bit) = self.columns[1].locate(y);
            self.supports(0, x)[word] & bit != 0
        };
        !point.holds(self.guard)
            || self.columns[0].at(point).zip(self.columns[1].at(point)).is_some_and(allowed)
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        cx.spend(self.supports[0].len().min(self.supports[1].len()) / 4);
        for (column, own) in self.columns.iter().enumerate() {
            let (supported, mut words) = (self.supported(column, cx), 0..own.words().len());
            if words.clone().all(|word| own.left(cx, word) & supported[word] == 0) {
                return cx.set(!self.guard, GUARD);
            }
            if !cx.holds(self.guard) {
                break;
            }
            words.try_for_each(|word| {
                cx.set(own.avoids(word, !supported[word]), (2 * word + column) as u32)
            })?;
        }
        Ok(())
    }

    /// A value goes because all its supports have gone.
    fn explain(&self, tag: u32, atom: Atom, because: &mut Because) -> Atom {
        let past = because.past;
        let column = tag as usize & 1;
        let (own, other) = (&self.columns[column], &self.columns[1 - column]);
        let lost = if tag == GUARD {
            (0..own.words().len())
                .for_each(|word| because.push(own.avoids(word, !own.left(&past, word))));
            self.union(column, own.remaining(&past))
        } else {
            let word = tag as usize >> 1;
            because.push(self.guard);
            self.union(
                column,
                Encoding::numbers(word, own.left(&past.domains.initial(), word) & !atom.bits()),
            )
        };
        (0..other.words().len()).for_each(|word| because.push(other.avoids(word, lost[word])));
        if tag == GUARD { !self.guard } else { atom }
    }
}
