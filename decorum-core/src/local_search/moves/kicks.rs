//! The first changes of a move.

use super::{Cue, Mover, Relink};
use crate::local_search::network::Checkpoint;

/// The most choices that are filled, reversed, and relabelled.
const FILLED: i64 = 4;

const STRETCH: i64 = 24;
const RELABELLED: usize = 32;
/// The most partners that one choice displaces.
const DISPLACED: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kick {
    /// One choice gets another value: any, or one that looks cheap.
    Change,
    Jump,
    /// The choice is the one that looks cheapest of those behind a cost or a violation.
    Pick,
    /// Two choices that share a constraint exchange their values.
    Swap,

    /// A swap, after which the partner takes its value again: an optional task makes way for another,
    /// and then looks for a new place.
    Displace,
    /// A few choices in a row get one value.
    Fill,
    /// The values of a few choices in a row are reversed, as in a sequence.
    Reverse,
    /// All the choices behind a cost go to one other value, as a bin's items to another bin.
    Relabel,

    Relink(Relink),
    /// A time goes to the first gap, before another task, or to another value.
    Retime,
    Overtake,
    Shift,
}

impl Mover {
    pub(super) fn kick(&mut self, kick: Kick, cue: Cue) -> Option<()> {
        match kick {
            Kick::Relink(relink) => return self.relink(relink, cue),
            Kick::Retime | Kick::Overtake | Kick::Shift => return self.kick_time(kick, cue),
            _ => {}
        }
        let cue = if kick == Kick::Pick { self.best_cue_from(cue.aim?.0)? } else { cue };
        let (choice, value) = self.wish(cue)?;
        let value = if kick == Kick::Jump { self.jump(choice) } else { value };
        self.exchanged = (self.get(choice), value);
        let direction = if self.random.bool() { 1 } else { -1 };
        match kick {
            Kick::Swap => {
                let partner = self.partner_for(choice, cue.aim.map(|_| value))?;
                self.exchange(choice, partner)
            }
            Kick::Displace => {
                let mut partners = smallvec::SmallVec::<[u32; 4]>::new();
                let wanted = self.random.usize(1..=DISPLACED);
                for _ in 0..4 * wanted {
                    if let Some(partner) = self.partner(choice).filter(|&it| {
                        partners.len() < wanted
                            && self.size(it) == self.size(choice)
                            && self.get(it) == value
                    }) {
                        self.put(partner, self.exchanged.0)?;
                        partners.push(partner);
                    }
                }
                partners.first()?;
                for choice in [choice].into_iter().chain(partners) {
                    self.put(choice, value)?;
                    self.network.spread();
                    self.settle(f64::INFINITY);
                    self.scheduler.resume();
                }
                Some(())
            }
            Kick::Fill => (0..self.random.i64(2..=FILLED))
                .try_for_each(|step| self.put(self.beside(choice, direction * step)?, value)),
            Kick::Reverse => {
                let longest = self.random.i64(2..=STRETCH);
                let last = self.random.i64(1..=longest);
                (0..(last + 1) / 2).try_for_each(|step| {
                    self.exchange(
                        self.beside(choice, direction * step)?,
                        self.beside(choice, direction * (last - step))?,
                    )
                })
            }
            Kick::Relabel => self.relabel(cue, value),
            _ => self.put(choice, value),
        }
    }

    /// Of a few partners, one that has the wanted value, or else the last.
    fn partner_for(&mut self, choice: u32, wanted: Option<i64>) -> Option<u32> {
        let mut partner = self.partner(choice)?;
        for _ in 0..2 {
            if wanted.is_some_and(|value| self.get(partner) != value) {
                partner = self.partner(choice).unwrap_or(partner);
            }
        }
        Some(partner)
    }

    /// Moves choices until the cost that the cue aims at falls.
    fn relabel(&mut self, mut cue: Cue, value: i64) -> Option<()> {
        let gate = cue.aim?.0;
        let before = self.network.units_paid(gate);
        for _ in 0..RELABELLED {
            self.put(self.choice_of(cue.var)?, value)?;
            self.network.spread();
            if self.network.units_paid(gate) < before {
                return Some(());
            }
            cue = self.cue_from(gate)?;
        }
        None
    }

    /// Gives a choice the best of its values, or of so many of them.
    pub fn choose(&mut self, choice: u32, most: usize) {
        let (size, mut best) = (self.size(choice), (0.0, self.get(choice)));
        // In a large domain, a few steps of different sizes tell as much as many.
        let most = if size == usize::MAX { most.min(8) } else { most };
        let first = self.random.usize(..size.min(most));
        for number in (first..size.min(most)).chain(0..first) {
            let value = if size <= most { self.nth(choice, number) } else { self.draw(choice) };
            if self.put(choice, value).is_some() {
                self.network.spread();
                let energy = self.energy.of(&self.network.impact(Checkpoint::default()), 0.0);
                best = if energy < best.0 { (energy, value) } else { best };
            }
            self.network.undo(Checkpoint::default());
        }
        self.put(choice, best.1);
        self.network.spread();
    }
}
