//! The first changes of a move.

use super::{Lead, Mover, Relink};

/// The most choices in a block, and the most that leave a cost together.
const BLOCK: i64 = 7;
const VACATED: usize = 32;
/// The most choices that are rotated or reversed.
const STRETCH: i64 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kick {
    /// One choice gets another value: any, or one that looks cheap.
    Change,
    Jump,
    /// Two choices that share a constraint exchange their values.
    Swap,
    /// So do the choices that were declared next to them: two nurses exchange a few days.
    SwapBlocks,
    /// A few choices in a row get one value.
    Fill,
    /// The values of a few choices in a row move on by a place, or are reversed.
    Rotate,
    Reverse,
    /// All the choices behind a cost go to one other value, as a bin's items to another bin.
    Relabel,
    /// Each of them goes to its best value.
    Scatter,
    Relink(Relink),
    /// A time goes to the first gap, before another task, or to another value.
    Retime,
    Overtake,
    Shift,
}

impl Mover {
    pub(super) fn kick(&mut self, kick: Kick, lead: Lead) -> Option<()> {
        match kick {
            Kick::Relink(relink) => return self.relink(relink, lead),
            Kick::Retime | Kick::Overtake | Kick::Shift => return self.kick_time(kick, lead),
            _ => {}
        }
        let (choice, value) = self.wish(lead)?;
        let value = if kick == Kick::Jump { self.jump(choice) } else { value };
        (self.exchanged, self.offset) = ((self.get(choice), value), 0);
        let direction = if self.random.bool() { 1 } else { -1 };
        match kick {
            Kick::Swap | Kick::SwapBlocks => {
                let partner = self.partner_for(choice, lead.aim.map(|_| value))?;
                (self.exchanged.1, self.offset) =
                    (self.get(partner), i64::from(partner) - i64::from(choice));
                let length = if kick == Kick::Swap {
                    1
                } else {
                    self.random.i64(2..=BLOCK).min(self.offset.abs())
                };
                let first = -self.random.i64(0..length);
                (first..first + length).try_for_each(|step| {
                    self.exchange(self.beside(choice, step)?, self.beside(partner, step)?)
                })
            }
            Kick::Fill => (0..self.random.i64(2..=BLOCK / 2 + 1))
                .try_for_each(|step| self.put(self.beside(choice, direction * step)?, value)),
            Kick::Rotate | Kick::Reverse => {
                let longest = self.random.i64(2..=STRETCH);
                let last = self.random.i64(1..=longest);
                let pairs = if kick == Kick::Rotate { last } else { (last + 1) / 2 };
                (0..pairs).try_for_each(|step| {
                    let other = if kick == Kick::Rotate { step + 1 } else { last - step };
                    self.exchange(
                        self.beside(choice, direction * step)?,
                        self.beside(choice, direction * other)?,
                    )
                })
            }
            Kick::Relabel | Kick::Scatter => {
                self.vacate(lead, (kick == Kick::Relabel).then_some(value))
            }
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

    /// Moves choices until the cost that the lead aims at falls.
    fn vacate(&mut self, mut lead: Lead, target: Option<i64>) -> Option<()> {
        let gate = lead.aim?.0;
        let before = self.network.units_paid(gate);
        for _ in 0..VACATED {
            let choice = self.choice_of(lead.var)?;
            let value = target.unwrap_or_else(|| self.jump(choice));
            self.put(choice, value)?;
            self.network.spread();
            if self.network.units_paid(gate) < before {
                return Some(());
            }
            lead = self.lead_from(gate)?;
        }
        None
    }

    /// Tries some changes, takes each back, and gives what the one of least energy returned.
    pub(super) fn best_of<T>(
        &mut self,
        count: usize,
        mut change: impl FnMut(&mut Self, usize) -> Option<T>,
    ) -> Option<T> {
        let (mark, mut best) = (self.network.mark(), None);
        for number in 0..count {
            if let Some(result) = change(self, number) {
                self.network.spread();
                let energy = self.energy.of(&self.network.effect(mark), 0.0)
                    + self.energy.heat * self.random.f64();
                if best.as_ref().is_none_or(|(least, _)| energy < *least) {
                    best = Some((energy, result));
                }
            }
            self.network.undo(mark);
        }
        best.map(|it| it.1)
    }

    /// Gives a choice the best of its values, or of so many of them.
    pub fn choose(&mut self, choice: u32, most: usize) {
        let size = self.size(choice);
        let now = self.get(choice);
        let best = self.best_of(1 + size.min(most), |mover, number| {
            let value = match number.checked_sub(1) {
                None => now,
                Some(number) if size <= most => mover.nth(choice, number),
                Some(_) => mover.draw(choice),
            };
            mover.put(choice, value).map(|()| value)
        });
        best.and_then(|value| self.put(choice, value));
        self.network.spread();
    }
}
