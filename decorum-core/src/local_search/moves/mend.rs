//! Ejection chains (Glover, 1996): further changes, each aimed at a constraint that the move has made worse.

use super::{Lead, Mover};

/// The most changes in a chain. It is given up when more constraints than `BROKEN` are worse at once.
const LINKS: usize = 8;
const BROKEN: usize = 5;
/// The changes that `Mend::Best` tries for one link.
const TRIALS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mend {
    Nothing,
    /// Any change that helps.
    Blind,
    /// The best of a few.
    Best,
    /// The culprit takes a value that looks cheap.
    Jump,
    /// The culprit goes from one of the kick's two values to the other. That makes swaps between
    /// bins, and Kempe chains.
    Flip,
    /// The culprit repeats the kick's swap in its own row of an array.
    Mirror,
}

impl Mover {
    /// Says whether the move is still worth a look.
    pub(super) fn mend(&mut self, mend: Mend) -> bool {
        if mend == Mend::Nothing {
            return true;
        }
        let (mut seen, mut worse) = (0, smallvec::SmallVec::<[(u32, i64); 16]>::new());
        for _ in 0..LINKS {
            let network = &self.network;
            for &(gate, old, _) in &network.signals.trail.outcomes[seen..] {
                let is_worse = network.gate(gate).is_required() && network.gate(gate).value > old;
                if is_worse
                    && worse.iter().all(|it| it.0 != gate)
                    && (old == 0 || network.links[gate as usize].listed > 0)
                {
                    worse.push((gate, old));
                    if worse.len() > BROKEN {
                        return false;
                    }
                }
            }
            seen = network.signals.trail.outcomes.len();
            let Some(&(gate, _)) = self.random.choice(&worse) else { break };
            let mark = self.network.mark();
            if self.link(mend, gate).is_none() {
                self.network.undo(mark);
                break;
            }
            self.network.spread();
            self.settle(f64::INFINITY);
            worse.retain(|it| self.network.gate(it.0).value > it.1);
        }
        true
    }

    fn link(&mut self, mend: Mend, gate: u32) -> Option<()> {
        let suggest = |mover: &mut Self| {
            let lead: Lead = mover.lead_from(gate)?;
            mover.wish(lead)
        };
        let (choice, value) = match mend {
            Mend::Best => self.best_of(TRIALS, |mover, _| {
                let (choice, value) = suggest(mover)?;
                mover.put(choice, value).map(|()| (choice, value))
            }),
            _ => suggest(self),
        }?;
        let ((first, second), offset) = (self.exchanged, self.offset);
        match mend {
            Mend::Flip if self.get(choice) == first => self.put(choice, second),
            Mend::Flip => self.put(choice, first),
            Mend::Jump => {
                let value = self.jump(choice);
                self.put(choice, value)
            }
            Mend::Mirror => {
                let other = self.best_of(2, |mover, side| {
                    let other = mover.beside(choice, [offset, -offset][side])?;
                    (mover.get(choice) != mover.get(other)).then_some(())?;
                    mover.exchange(choice, other).map(|()| other)
                })?;
                self.exchange(choice, other)
            }
            _ => self.put(choice, value),
        }
    }
}
