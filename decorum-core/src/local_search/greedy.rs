//! A greedy first plan: the tours are laid out, each choice gets the value that adds the least, each
//! task goes to its earliest start, and then the wishes get a few tries each, the strongest first.

use super::moves::{Kick, Manner, Mend, Mover, Recipe, Relink};
use super::network::Checkpoint;
use super::structure::Facts;
use crate::sorting::Arrange;
use std::cmp::Reverse;

/// The most values of a choice that are tried.
const VALUES: usize = 128;
/// The moves that are tried for a wish.
const TRIES: usize = 4;
const TRIES_ON_A_TOUR: usize = 48;

/// One step. A plan can be built over several turns.
#[derive(Clone, Copy)]
pub enum Errand {
    Tour(usize),
    Choice(u32),
    Time(u32),
    /// Lists the wishes.
    Wishes,
    Wish(u32),
}

/// The errands for a first plan, the first one last.
pub fn agenda(mover: &mut Mover) -> Vec<Errand> {
    mover.lift_times(true);
    let structure = &mover.structure;
    let is_open = |var: &&u32| structure.facts[**var as usize].stop.is_none();
    let choices = structure
        .subjects
        .iter()
        .filter(is_open)
        .filter_map(|&var| mover.choice_of(var))
        .map(Errand::Choice);
    let errands = (0..structure.tours.len()).map(Errand::Tour).chain(choices);
    errands
        .chain(in_order(mover).into_iter().map(Errand::Time))
        .chain([Errand::Wishes])
        .rev()
        .collect()
}

/// Tasks that wait for others are placed as they were declared, which mostly suits their precedences.
/// If none does, the most urgent go first and then the longest, since short ones fill the gaps.
fn in_order(Mover { structure, network, .. }: &Mover) -> Vec<u32> {
    let mut times = structure.times.clone();
    if !structure.has_precedences {
        times.sort_by_cached_key(|&time| {
            let Facts { tasks, length, .. } = &structure.facts[time as usize];
            (tasks.is_empty(), network.terminals[time as usize].range.1, Reverse(*length as u64))
        });
    }
    times
}

impl Errand {
    /// Leaves its changes for the caller to commit.
    pub fn run(self, mover: &mut Mover, agenda: &mut Vec<Errand>) {
        match self {
            Self::Tour(tour) => _ = mover.lay_out(tour),
            Self::Choice(choice) => mover.choose(choice, VALUES),
            Self::Time(time) => mover.place(time),
            Self::Wishes => {
                let (network, mut paid) = (&mover.network, mover.network.paid.clone());
                paid.arrange_by(|&a, &b| {
                    let (a, b) = (network.gate(a), network.gate(b));
                    b.tier.cmp(&a.tier).then(a.weight.abs().total_cmp(&b.weight.abs()))
                });
                agenda.extend(paid.into_iter().map(Self::Wish));
            }
            Self::Wish(gate) => grant(mover, gate),
        }
    }
}

fn grant(mover: &mut Mover, gate: u32) {
    for number in 0..TRIES_ON_A_TOUR {
        let Some(cue) =
            (mover.network.above_least(gate) > 0).then(|| mover.cue_from(gate)).flatten()
        else {
            return;
        };
        let facts = &mover.structure.facts[cue.var as usize];
        let (kick, mend) = match number {
            _ if facts.stop.is_some() => (Kick::Relink(Relink::Send), Mend::Nothing),
            TRIES.. => return,
            _ if facts.is_time => (Kick::Retime, Mend::Nothing),
            _ => (Kick::Change, Mend::Jump),
        };
        if mover.make(Recipe { kick, manner: Manner::Picky, mend }, cue, 0.0) {
            let impact = mover.network.impact(Checkpoint::default());
            if impact.penalty <= 0.0 && impact.strongest().is_some_and(|cost| cost.exact < 0.0) {
                return;
            }
        }
        mover.network.undo(Checkpoint::default());
    }
}
