//! Kempe chains. A variable goes from one value to another, its rivals there go the opposite way, and so on. So a chain breaks no
//! rule that keeps variables apart. It is found without a trial, and most that cannot be made cost next to nothing.

use smallvec::SmallVec;

use super::{Search, Target};
use crate::analysis::Decision;
use crate::invariants::Graph;

/// The most variables of a chain, for each that it begins with.
const LINKS: usize = 8;

type Chain = SmallVec<[u32; 16]>;

pub fn chain(search: &mut Search, target: Target) -> Option<()> {
    let (decision, value) = search.wanted(target)?;
    match search.structure.decisions[decision as usize] {
        Decision::Single(var) => search.interchange(Chain::from_slice(&[var]), value),
        Decision::OneOf { .. } => search.put(decision, value),
    }
}

/// It begins with all the items that one is grouped among, such as the lectures of a course.
pub fn of_group(search: &mut Search, target @ Target { var, .. }: Target) -> Option<()> {
    let (_, value) = search.wanted(target)?;
    let mut chain = Chain::from_iter(search.graph.fellows(var).take(LINKS + 1));
    chain.retain(|it| search.graph.values[*it as usize] != value);
    (2..=LINKS).contains(&chain.len()).then_some(())?;
    search.interchange(chain, value)
}

impl Search {
    /// Some variables go to a value, and the rivals of each to the value that it leaves.
    fn interchange(&mut self, mut chain: Chain, value: i64) -> Option<()> {
        let (Self { graph, structure, .. }, most) = (self, LINKS * chain.len());
        let can_take = |graph: &Graph, var: u32, value| {
            structure.single(var).is_some() && graph.variables[var as usize].admits(value)
        };
        chain.iter().all(|&var| can_take(graph, var, value)).then_some(())?;
        let mut values = SmallVec::<[i64; 16]>::from_elem(value, chain.len());
        for place in 0.. {
            let Some((&var, &to)) = chain.get(place).zip(values.get(place)) else { break };
            let (from, mut is_open) = (graph.values[var as usize], true);
            let work = graph.rivals(var, to, |rival| {
                if is_open && chain.len() <= most && !chain.contains(&rival) {
                    chain.push(rival);
                    is_open &= can_take(graph, rival, from);
                }
            });
            graph.state.work += 2 + work;
            (is_open && chain.len() <= most).then_some(())?;
            values.resize(chain.len(), from);
        }
        chain.into_iter().zip(values).for_each(|(var, value)| graph.set(var, value));
        Some(())
    }
}
