//! The order in which a long explanation is read: a depth-first walk from what it rules out, through the
//! variables that its constraints share. A chain of precedences so comes link by link.

use rustc_hash::{FxHashMap, FxHashSet};

use super::explanation::Explanation;
use crate::model::ConstraintInfo;

/// Each member, and whether it is a link: the first to mention a variable that a later one is on.
pub(super) fn reading_order(explanation: &Explanation) -> Vec<(&ConstraintInfo, bool)> {
    let members = explanation.members();
    let scopes: Vec<_> = members.iter().map(|it| it.condition().variables()).collect();
    // The oldest is last in each list.
    let mut on = FxHashMap::<u32, Vec<usize>>::default();
    for (place, scope) in scopes.iter().enumerate().rev() {
        scope.iter().for_each(|&var| on.entry(var).or_default().push(place));
    }
    let mut path = explanation.subject.condition().variables();
    path.reverse();
    let mut met: FxHashSet<_> = path.iter().copied().collect();
    let (mut is_read, mut roots, mut order) =
        (vec![false; members.len()], 0..members.len(), Vec::new());
    loop {
        let next = match path.last() {
            Some(var) => on.get_mut(var).and_then(Vec::pop),
            None => roots.next(),
        };
        match next {
            Some(place) if !std::mem::replace(&mut is_read[place], true) => {
                let known = path.len();
                path.extend(scopes[place].iter().rev().filter(|&&var| met.insert(var)));
                order.push((&members[place], path[known..].iter().any(|var| on[var].len() > 1)));
            }
            None if path.pop().is_none() => return order,
            _ => {}
        }
    }
}
