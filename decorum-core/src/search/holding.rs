//! Decisions that hold variables at their reference values.

use crate::budget::{Budget, Stopped};
use crate::deductions::{Atom, State};
use crate::lowering::Lowering;
use crate::store::Store;

/// Fills `atoms` with what it takes to hold some of the user's variables at the reference.
pub(crate) fn at_reference(
    lowering: &Lowering,
    vars: impl Iterator<Item = u32>,
    atoms: &mut Vec<Atom>,
) {
    let (domains, reference) = (lowering.store.domains(), lowering.store.reference());
    let sides = vars.filter_map(|var| lowering.lowered(var)).flat_map(|variable| variable.sides());
    atoms.clear();
    atoms.extend(
        sides.map(|side| Atom::new(side, reference.get(side))).filter(|&it| !domains.holds(it)),
    );
}

/// Decides some atoms together, on the first level above the base.
pub(crate) fn hold(
    store: &mut Store,
    atoms: &[Atom],
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    if !store.is_consistent(budget)? {
        return Ok(false);
    }
    store.open_level();
    Ok(atoms.iter().all(|&atom| store.decide(atom)) && store.is_consistent(budget)?)
}

/// Decides `wanted`, and then each of the atoms that is not in its way.
pub(crate) fn insist(
    store: &mut Store,
    wanted: Atom,
    atoms: &[Atom],
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    let possible = hold(store, &[wanted], budget)?;
    for &atom in atoms.iter().take_while(|_| possible) {
        try_decide(store, atom, budget)?;
    }
    Ok(possible)
}

/// Decides an atom on a level of its own, unless propagation refutes it.
pub(crate) fn try_decide(
    store: &mut Store,
    atom: Atom,
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    if store.domains().holds(atom) || store.domains().fails(atom) {
        return Ok(store.domains().holds(atom));
    }
    let level = store.domains().level();
    store.open_level();
    store.decide(atom);
    let consistent = store.is_consistent(budget)?;
    if !consistent {
        store.backtrack(level, |_, _| {});
    }
    Ok(consistent)
}
