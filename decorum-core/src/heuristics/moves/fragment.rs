//! The move of graph partitioning: a piece of a part, which hangs together by wishes to be equal, joins a part beside it.

use smallvec::SmallVec;

use super::{Search, Target};

/// The most variables of a piece.
const PIECE: usize = 64;

pub fn absorb(search: &mut Search, Target { var, .. }: Target) -> Option<()> {
    let Search { graph, random, .. } = search;
    let (now, most) = (graph.values[var as usize], random.usize(2..=PIECE));
    let (mut piece, mut beside) =
        (SmallVec::<[u32; PIECE]>::from_slice(&[var]), SmallVec::<[i64; PIECE]>::new());
    for place in 0..=most {
        let Some(&member) = piece.get(place) else { break };
        for other in graph.ties(member) {
            match graph.values[other as usize] {
                value if value != now => beside.push(value),
                _ => piece.extend((!piece.contains(&other)).then_some(other)),
            }
        }
    }
    graph.state.work += 2 * (piece.len() + beside.len()) as u64;
    let value = *random.choice(&beside).filter(|_| piece.len() <= most)?;
    piece.into_iter().try_for_each(|var| search.put(search.structure.single(var)?, value))
}

impl Search {
    /// Whether most variables wish to equal several others.
    pub(super) fn has_ties(&self) -> bool {
        self.is_mostly(|var| self.graph.ties(var).nth(1).is_some())
    }
}
