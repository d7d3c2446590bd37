//! Changes to the items of a group.

use std::panic::Location;
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use crate::model::VarId;
use crate::model::group::Members;
use crate::typed::Groups;
use crate::typed::group::keys::{Item, KeyOf, KeyType, Member};

impl Solver {
    /// Puts other items in the place of those of a [`group`](crate::group). Every rule on the group follows, and so
    /// do the terms that are made from `groups` later, or were made before. Earlier solutions keep the items
    /// that they had, and so do clones of the solver.
    ///
    /// Call it also after [`set_choices`](Self::set_choices) has given a key new values. An item leaves by
    /// itself when its variable is [removed](Self::remove_variable). Each of these edits takes time in proportion to
    /// all the items, so for many removals call this first.
    ///
    /// ```
    /// use decorum_core::{Solver, group};
    ///
    /// let mut solver = Solver::new();
    /// let mut shifts = vec![(8, solver.var("early", 0..2)?), (8, solver.var("late", 0..2)?)];
    /// let roster = group(shifts.iter().copied());
    /// for person in 0..2 {
    ///     solver.add(roster.of(person).sum(|&hours| hours).le(16))?;
    /// }
    ///
    /// shifts.push((12, solver.var("night", 0..2)?));
    /// solver.set_items(&roster, shifts.iter().copied())?;
    /// let plan = solver.solve()?;
    /// assert_eq!(plan.value(shifts[0].1), plan.value(shifts[1].1));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a key is refused, or a rule could overflow with these items. Nothing is changed then.
    #[track_caller]
    pub fn set_items<T: Send + Sync + 'static, K: KeyType>(
        &mut self,
        groups: &Groups<T, K>,
        items: impl IntoIterator<Item: Member<Item: Item<T>, Key: KeyOf<K>>>,
    ) -> Result<(), Error> {
        self.directory.note_use();
        let _focus = self.directory.focus();
        let (given, members) = groups.with_items(items);
        self.set_members(given, members)
    }

    #[track_caller]
    pub(super) fn set_members(
        &mut self,
        given: &Arc<Members>,
        members: Members,
    ) -> Result<(), Error> {
        match self.problem.set_members(given, members) {
            Ok(slots) => {
                slots.into_iter().for_each(|slot| self.edited(self.problem.id(slot)));
                Ok(())
            }
            Err((Some(slot), mistake)) => Err(mistake.about_constraint(&self.owners(&[slot])[0])),
            Err((None, mistake)) => Err(mistake.about("the items of a group", Location::caller())),
        }
    }

    /// Takes the items that depend on a variable out of their groups.
    #[track_caller]
    pub(super) fn remove_items_on(&mut self, var: VarId) -> Result<(), Error> {
        let slots = self.portfolio.constraints_on(&self.problem, var.index());
        for given in self.problem.editable_groups(&slots) {
            self.set_members(&given, self.problem.names().members(&given).without(|it| it == var))?;
        }
        Ok(())
    }
}
