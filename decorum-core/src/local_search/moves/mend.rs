//! Ejection chains (Glover, 1996): further changes, each aimed at a constraint that the move has made worse.

use super::Mover;

/// The most changes in a chain. It is given up when more constraints than `BROKEN` are worse at once.
const LINKS: usize = 6;
const BROKEN: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mend {
    Nothing,
    /// Any change that helps.
    Blind,

    /// The culprit is the one that looks cheapest.
    Best,
    /// The culprit takes a value that looks cheap.
    Jump,
    /// The culprit goes from one of the kick's two values to the other. That makes swaps between
    /// bins, and Kempe chains.
    Flip,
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
            let checkpoint = self.network.checkpoint();
            if self.link(mend, gate).is_none() {
                self.network.undo(checkpoint);
                break;
            }
            self.network.spread();
            self.settle(f64::INFINITY);
            worse.retain(|it| self.network.gate(it.0).value > it.1);
        }
        true
    }

    fn link(&mut self, mend: Mend, gate: u32) -> Option<()> {
        let cue = if mend == Mend::Best { self.best_cue_from(gate) } else { self.cue_from(gate) }?;
        let ((choice, wanted), (first, second)) = (self.wish(cue)?, self.exchanged);
        let value = match mend {
            Mend::Flip if self.get(choice) == first => second,
            Mend::Flip => first,
            Mend::Jump => self.jump(choice),
            Mend::Best if self.size(choice) > 2 && self.is_vacant(cue.var) => self.jump(choice),
            Mend::Blind | Mend::Best | Mend::Nothing => wanted,
        };
        self.put(choice, value)
    }
}
