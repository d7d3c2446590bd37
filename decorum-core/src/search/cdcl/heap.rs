//! A heap of variables by score, in which a score can rise.

use crate::deductions::Variable;

const ABSENT: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Heap {
    entries: Vec<(f32, Variable)>,
    /// Each variable's place in `entries`.
    places: Vec<u32>,
}

/// The older variable wins a tie.
#[inline]
fn outranks(a: (f32, Variable), b: (f32, Variable)) -> bool {
    a.0 > b.0 || a.0 == b.0 && a.1 < b.1
}

impl Heap {
    pub fn grow(&mut self, variables: usize) {
        self.places.resize(variables, ABSENT);
    }

    #[inline]
    pub fn contains(&self, variable: Variable) -> bool {
        self.places[variable.index()] != ABSENT
    }

    /// Adds a variable, or raises its score.
    #[inline]
    pub fn raise(&mut self, variable: Variable, score: f32) {
        let entry = (score, variable);
        let mut place = self.places[variable.index()] as usize;
        if place == ABSENT as usize {
            place = self.entries.len();
            self.entries.push(entry);
        }
        while place > 0 && outranks(entry, self.entries[(place - 1) / 2]) {
            self.put(place, self.entries[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, entry);
    }

    pub fn top(&self) -> Option<Variable> {
        self.entries.first().map(|&(_, variable)| variable)
    }

    /// The first few variables: not the very best, but all near the top.
    pub fn leaders(&self, count: usize) -> impl Iterator<Item = Variable> {
        self.entries.iter().take(count).map(|&(_, variable)| variable)
    }

    pub fn remove_top(&mut self) {
        let Some(last) = self.entries.pop() else { return };
        let top = self.top().unwrap_or(last.1);
        self.places[top.index()] = ABSENT;
        if self.entries.is_empty() {
            return;
        }
        let mut place = 0;
        while let Some(&left) = self.entries.get(2 * place + 1) {
            let child = 2 * place
                + 1
                + usize::from(
                    self.entries.get(2 * place + 2).is_some_and(|&right| outranks(right, left)),
                );
            if !outranks(self.entries[child], last) {
                break;
            }
            self.put(place, self.entries[child]);
            place = child;
        }
        self.put(place, last);
    }

    pub fn scale(&mut self, factor: f32) {
        self.entries.iter_mut().for_each(|(score, _)| *score *= factor);
    }

    pub fn clear(&mut self) {
        for (_, variable) in self.entries.drain(..) {
            self.places[variable.index()] = ABSENT;
        }
    }

    #[inline]
    fn put(&mut self, place: usize, entry: (f32, Variable)) {
        self.entries[place] = entry;
        self.places[entry.1.index()] = place as u32;
    }
}
