//! Moves in which decisions exchange their values.

use smallvec::SmallVec;

use super::{Search, Target};

/// The most decisions that are reversed, and that one decision displaces.
const REVERSED: i64 = 24;
const DISPLACED: usize = 2;

/// With any other decision. It is quick, and suits a problem in which all of them hang together.
pub fn with_any(search: &mut Search, target: Target) -> Option<()> {
    let other = search.random.u32(..search.structure.decisions.len().max(1) as u32);
    exchange(search, search.decision_of(target.var)?, other)
}

/// With one that shares a constraint: of a few, one that has the wanted value, or else the last.
pub fn with_related(search: &mut Search, target: Target) -> Option<()> {
    let (decision, value) = search.wanted(target)?;
    let mut other = partner(search, decision)?;
    for _ in 0..2 {
        if target.aim.is_some() && search.get(other) != value {
            other = partner(search, decision).unwrap_or(other);
        }
    }
    exchange(search, decision, other)
}

/// The values of a few decisions in a row are reversed, as in a sequence.
pub fn reverse(search: &mut Search, target: Target) -> Option<()> {
    let (decision, longest) = (search.decision_of(target.var)?, search.random.i64(2..=REVERSED));
    let (last, direction) =
        (search.random.i64(1..=longest), if search.random.bool() { 1 } else { -1 });
    (0..(last + 1) / 2).try_for_each(|step| {
        let [a, b] = [step, last - step].map(|it| search.beside(decision, direction * it));
        exchange(search, a?, b?)
    })
}

/// A swap, after which the partners take their value again: optional tasks make way for another, and
/// then look for new places.
pub fn displace(search: &mut Search, target: Target) -> Option<()> {
    let (decision, value) = search.wanted(target)?;
    let (old, wanted, mut partners) =
        (search.get(decision), search.random.usize(1..=DISPLACED), SmallVec::<[u32; 4]>::new());
    for _ in 0..4 * wanted {
        if let Some(other) = partner(search, decision)
            && partners.len() < wanted
            && search.size(other) == search.size(decision)
            && search.get(other) == value
        {
            search.put(other, old)?;
            partners.push(other);
        }
    }
    partners.first()?;
    for decision in [decision].into_iter().chain(partners) {
        search.put(decision, value)?;
        search.graph.propagate();
        search.retime(f64::INFINITY);
        search.retiming.resume();
    }
    Some(())
}

fn exchange(search: &mut Search, a: u32, b: u32) -> Option<()> {
    let (first, second) = (search.get(a), search.get(b));
    if first != second {
        search.put(a, second)?;
        search.put(b, first)?;
    }
    Some(())
}

/// A decision that shares a constraint with one, and has another value.
fn partner(search: &mut Search, decision: u32) -> Option<u32> {
    let value = search.get(decision);
    (0..4).find_map(|_| {
        let sibling = search.graph.sibling(search.member(decision, value), &mut search.random)?;
        search.decision_of(sibling).filter(|&other| search.get(other) != value)
    })
}
