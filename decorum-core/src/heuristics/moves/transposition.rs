//! Moves that exchange two things in all their roles (`analysis::symmetry`), and so keep a tight structure whole.
//!
//! Done everywhere, that swaps two rounds or two teams of a league, or two periods of a timetable. Done only as far as the required
//! constraints demand, it is a Kempe chain, a partial swap of rounds or teams (Anagnostopoulos and others, 2006), or a swap of two rows' stretches.

use smallvec::SmallVec;

use super::{Search, Target};
use crate::analysis::{Transposition, VALUES};

/// The most variables that a whole exchange looks at, the most links of a chain, and the longest stretch that it begins with.
const MOST_VARIABLES: usize = 2048;
const LINKS: usize = 48;
const STRETCH: i32 = 7;
/// A chain is given up once it has made so many constraints worse.
const MOST_BROKEN: usize = 256;

pub fn everywhere(search: &mut Search, target: Target) -> Option<()> {
    let (swap, _) = draw(search, target)?;
    let count: usize = search.symmetry.concerned(swap.size).map(<[_]>::len).sum();
    (count <= MOST_VARIABLES).then_some(())?;
    search.graph.state.work += count as u64;
    for var in Vec::from_iter(search.symmetry.concerned(swap.size).flatten().copied()) {
        search.transpose(swap, var);
    }
    search.keeps_decisions()
}

pub fn chain(search: &mut Search, target: Target) -> Option<()> {
    let (swap, _) = draw(search, target)?;
    search.transpose(swap, target.var)?;
    search.follow_chain(swap)
}

/// A chain that begins with some variables in a row along another index.
pub fn stretch(search: &mut Search, target: Target) -> Option<()> {
    let (swap, role) = draw(search, target)?;
    let (along, direction) = (usize::from(role == 0), if search.random.bool() { 1 } else { -1 });
    search.symmetry.beside(target.var, along, direction)?;
    for step in 0..search.random.i32(2..=STRETCH) {
        let Some(var) = search.symmetry.beside(target.var, along, direction * step) else { break };
        let members = search
            .decision_of(var)
            .map_or(&[][..], |it| search.structure.decisions[it as usize].variables());
        SmallVec::<[u32; 8]>::from_slice(members)
            .into_iter()
            .for_each(|it| _ = search.transpose(swap, it));
    }
    search.follow_chain(swap)
}

/// One of a variable's things and another, with the role that it has the first in.
fn draw(search: &mut Search, Target { var, aim }: Target) -> Option<(Transposition, usize)> {
    let now = search.graph.values[var as usize];
    let (role, size, thing) = search.random.choice(search.symmetry.roles(var, now))?;
    let other = match aim.filter(|_| role == VALUES) {
        Some((_, value)) => u32::try_from(value - now + i64::from(thing)).ok()?,
        None => ((u64::from(thing) + search.random.u64(1..size.into())) % u64::from(size)) as u32,
    };
    // Two dimensions may have the same size by chance.
    let roles = if search.random.u8(..4) == 0 { 1 << role } else { u8::MAX };
    Some((Transposition { size, things: [thing, other], roles }, role))
}

impl Search {
    /// Exchanges a variable and its image, unless that changes nothing or cannot be done.
    fn transpose(&mut self, swap: Transposition, var: u32) -> Option<()> {
        let Self { graph, symmetry, structure, .. } = self;
        let there = symmetry.image(swap, var, graph.values[var as usize])?;
        let back = symmetry.image(swap, there.0, graph.values[there.0 as usize])?;
        let can_take = |(var, value): (u32, i64)| {
            structure.variables[var as usize].decision.is_some()
                && !graph.has_moved(var)
                && graph.variables[var as usize].admits(value)
        };
        (back.0 == var
            && back.1 != graph.values[var as usize]
            && can_take(there)
            && can_take(back))
        .then_some(())?;
        graph.state.work += 8;
        [there, back].into_iter().for_each(|(var, value)| graph.set(var, value));
        Some(())
    }

    /// Goes on with the culprits of the required constraints that have become worse. One that has no part in the exchange takes any cheap value.
    fn follow_chain(&mut self, swap: Transposition) -> Option<()> {
        let (mut seen, mut worse, mut failures) = (0, SmallVec::<[(u32, i64); 16]>::new(), 0);
        for _ in 0..LINKS {
            self.graph.propagate();
            let graph = &self.graph;
            for &(root, old, _) in
                graph.state.log.roots[seen..].iter().filter(|it| graph.node(it.0).is_required())
            {
                worse.extend(worse.iter().all(|it| it.0 != root).then_some((root, old)));
                (worse.len() <= MOST_BROKEN).then_some(())?;
            }
            seen = graph.state.log.roots.len();
            let Some(&(root, _)) = worse.iter().rfind(|it| graph.node(it.0).value > it.1) else {
                break;
            };
            self.graph.state.work += worse.len() as u64 / 4;
            let is_linked = self.target_from(root).and_then(|Target { var, .. }| {
                let roles = self.symmetry.roles(var, self.graph.values[var as usize]);
                if roles.iter().any(|it| it.1 == swap.size && swap.roles >> it.0 & 1 == 1) {
                    return self.transpose(swap, var);
                }
                let decision = self.decision_of(var)?;
                let value = self.cheap_value(decision);
                self.put(decision, value)
            });
            failures = if is_linked.is_some() { 0 } else { failures + 1 };
            if failures > 3 {
                break;
            }
        }
        self.keeps_decisions()
    }

    /// Whether each decision among 0/1 variables still has one value.
    fn keeps_decisions(&mut self) -> Option<()> {
        let is_sound = |&(var, _): &(u32, i64)| match self
            .decision_of(var)
            .map(|it| &self.structure.decisions[it as usize])
        {
            Some(crate::analysis::Decision::OneOf { members, is_optional, .. }) => {
                let ones: i64 = members.iter().map(|&it| self.graph.values[it as usize]).sum();
                ones == 1 || ones == 0 && *is_optional
            }
            _ => true,
        };
        self.graph.state.log.variables.iter().all(is_sound).then_some(())
    }
}
