//! Removing variables, and changing their domains.

use std::any::type_name;
use std::borrow::Borrow;
use std::fmt::Display;
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use super::listing::describe;
use crate::budget::Budget;
use crate::model::value_list::{TextFunction, ValueList};
use crate::model::{ConstraintId, ConstraintInfo, IntSet, Mistake, VarId, VarInfo};
use crate::typed::{Choice, Domain, Value, Var, value_set};

impl Solver {
    /// Removes a variable that no constraint is on, and its [pin](Self::pin). Its handle is refused from
    /// then on, but still reads its value from an earlier solution. The items that have it in their keys leave their
    /// [groups](crate::group), and the rules on those stay.
    ///
    /// # Errors
    ///
    /// [`Mistake::StillUsed`] names the oldest constraint that is on it.
    #[track_caller]
    pub fn remove_variable(&mut self, var: impl Into<VarId>) -> Result<(), Error> {
        let var = self.variable(var)?;
        if let Some(user) = self.users(var.id()).first() {
            let (constraint, description) = (user.id(), user.to_string());
            return Err(Mistake::StillUsed { constraint, description }.about_variable(&var));
        }
        self.remove_variable_with_constraints(var.id()).map(drop)
    }

    /// Removes a variable, and every constraint and objective that is on it. It returns their ids,
    /// oldest first. One that is to go on without the variable must first be [replaced](Self::replace).
    ///
    /// ```
    /// # use decorum_core::{Error, Solver};
    /// let mut solver = Solver::new();
    /// let (talk, tour) = (solver.var("talk", 9..=12)?, solver.var("tour", 9..=12)?);
    /// let order = solver.add(talk.lt(tour))?;
    ///
    /// assert!(solver.remove_variable(tour).unwrap_err().to_string().contains("talk < tour"));
    /// assert_eq!(solver.remove_variable_with_constraints(tour)?, [order]);
    /// assert!(matches!(solver.variable(tour), Err(Error::RemovedVariable(_))));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the variable has been removed, or is another solver's.
    #[track_caller]
    pub fn remove_variable_with_constraints(
        &mut self,
        var: impl Into<VarId>,
    ) -> Result<Vec<ConstraintId>, Error> {
        let var = self.variable(var)?.id();
        self.lift_anchor();
        let users: Vec<_> = self.users(var).iter().map(ConstraintInfo::id).collect();
        self.remove_items_on(var)?;
        self.unpin([var])?;
        self.remove_all(&users)?;
        self.problem.remove_variable(var.index());
        self.directory.remove(var);
        self.redeclared(var.index());
        self.outdate();
        Ok(users)
    }

    /// Gives a variable other values: more, fewer or both. The constraints on it follow. A
    /// [pin](Self::pin) stays too, so there is no solution while the pinned value is missing.
    ///
    /// The exception is a constraint that was worked out for each of the old values: a Rust function, a
    /// `match`, an index, or [`all_different_except`](crate::all_different_except). The solver cannot run
    /// that code on a new value. It returns the ids of such constraints, oldest first, and answers no question
    /// until each has been [replaced](Self::replace) or removed, or the new values have gone again. The rules on
    /// a group are not among them: if its keys were worked out so, it waits for [`set_items`](Self::set_items).
    ///
    /// A clone shares the handles of its original, and may come to differ in a domain. Inside `model!`, a function of a `Var` is called on
    /// the values that it has in that block's solver. Elsewhere the function runs before any solver is given it, so it is
    /// called on the values of each clone that has been edited or asked a question. A clone that is only kept, for undoing, plays no part;
    /// if its first use is such a function, and it has values that the others lack, it refuses with `Mistake::UnseenValue`. State that in `model!`.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=12)?;
    /// let late = solver.add(Constraint::new(hour.ge(14)).pref(1))?;
    /// assert_eq!(solver.solve()?.relaxed(), [late]);
    ///
    /// solver.set_domain(hour, 9..=14)?;
    /// assert_eq!(solver.solve()?.value(hour), 14);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no values, or a constraint on the variable could overflow with them. Nothing is
    /// changed then.
    #[track_caller]
    pub fn set_domain<T: Domain>(
        &mut self,
        var: impl Borrow<Var<T>>,
        values: impl IntoIterator<Item: Value<T>>,
    ) -> Result<Vec<ConstraintId>, Error> {
        let var = self.variable(var.borrow())?;
        let domain =
            value_set::collect(values).map_err(|it| Mistake::from(&it).about_variable(&var))?;
        self.redomain(&var, domain, None)
    }

    /// [`set_domain`](Self::set_domain) for a variable that lists its values. A `Choice` holds them, so
    /// the handle is brought up to date too; a clone that was made before knows only the old ones.
    ///
    /// A value is known by its text, which must be the one that the variable was declared with. A value
    /// that has its old text but is no longer equal to the old value counts as new, except in plans and pins.
    /// Earlier plans still read the values that they had.
    ///
    /// New values cannot be put beside those of other variables, which are in other handles. So `==` and
    /// `all_different` among choices go by the texts, where those can be relied on: all the new values have
    /// come through one `text`, and the variables either had one list, or were declared with that same named
    /// function. It must then never give two values one text. Any other comparison is returned to be restated.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let (rooms, more) = ([("attic", 4), ("study", 8)], [("study", 8), ("hall", 60)]);
    /// let mut solver = Solver::new();
    /// let mut room = solver.choice("room", rooms, |room| room.0)?;
    /// let fits = solver.add(room.satisfies(|(_, seats)| seats >= 20))?;
    ///
    /// assert_eq!(solver.set_choices(&mut room, more, |room| room.0)?, [fits]);
    /// solver.replace(fits, room.satisfies(|(_, seats)| seats >= 20))?;
    /// assert_eq!(solver.solve()?.value(&room), ("hall", 60));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `set_domain`; [`Mistake::AmbiguousText`] if a text does not tell which of the old values is
    /// meant; and [`Mistake::NotAVariable`] if the choice is a function of variables.
    #[track_caller]
    pub fn set_choices<T: PartialEq, S: Display>(
        &mut self,
        choice: &mut Choice<T>,
        values: impl IntoIterator<Item = T>,
        mut text: impl FnMut(&T) -> S,
    ) -> Result<Vec<ConstraintId>, Error> {
        let var = self.variable(&*choice)?;
        let refuse = |mistake: Mistake| mistake.about_variable(&var);
        let writer = TextFunction::of(&text);
        let (values, texts) = value_set::distinct(values, |it| text(it).to_string(), T::eq)
            .map_err(|flaw| refuse(Mistake::from(&flaw)))?;
        let numbers = self.problem.numbers(type_name::<T>(), &texts).into_iter();
        let values = numbers.zip(texts).zip(values).map(|((n, text), it)| (n, text, it)).collect();
        let relisted = choice.relisted(&self.problem, values, writer).map_err(refuse)?;
        let list = relisted.list().cloned();
        let domain = list.as_ref().map(|it| it.domain.clone()).unwrap_or_default();
        let outgrown = self.redomain(&var, domain, list)?;
        *choice = relisted;
        Ok(outgrown)
    }

    fn redomain(
        &mut self,
        var: &VarInfo,
        domain: IntSet,
        list: Option<Arc<ValueList>>,
    ) -> Result<Vec<ConstraintId>, Error> {
        let index = var.id().index();
        if domain.bounds().is_none() {
            return Err(Mistake::EmptyDomain.about_variable(var));
        }
        let mut slots = self.portfolio.constraints_on(&self.problem, index);
        let lists = list.as_ref().zip(self.problem.names().list(index));
        if domain != *self.problem.domain(index) || lists.is_some_and(|it| !Arc::ptr_eq(it.0, it.1))
        {
            if let Err((slot, mistake)) = self.problem.set_domain(&[index], domain, list, &slots) {
                return Err(mistake.about_constraint(&self.owners(&[slot])[0]));
            }
            self.directory.set(var.id(), self.problem.domain(index).clone());
            slots.iter().for_each(|&slot| self.edited(self.problem.id(slot)));
            self.redeclared(index);
            self.outdate();
        }
        slots.retain(|&slot| self.problem.needs_restating(slot));
        Ok(self.owners(&slots).iter().map(ConstraintInfo::id).collect())
    }

    pub(super) fn redeclared(&mut self, var: u32) {
        self.announce(self.problem.redeclaration(var, self.portfolio.values()));
    }

    /// The budget of a question that starts now, if every constraint can be read.
    pub(super) fn budget(&self) -> Result<Budget, Error> {
        self.directory.note_use();
        let slot = self.problem.outgrown().first();
        match slot.and_then(|&it| Some((it, self.problem.unseen(self.problem.entry(it))?))) {
            Some((slot, unseen)) => {
                Err(self.problem.unseen_value(unseen).about_constraint(&self.owners(&[slot])[0]))
            }
            None => Ok(self.limits.budget()),
        }
    }

    /// The constraints that cannot do without a variable, other than its pin and the anchor, oldest first.
    fn users(&mut self, var: VarId) -> Vec<ConstraintInfo> {
        let mut slots = self.portfolio.constraints_on(&self.problem, var.index());
        slots.retain(|&slot| self.problem.entry(slot).needs(var.index()));
        let mut users = self.owners(&slots);
        users
            .retain(|it| ![self.pins.get(&var).copied(), self.anchored()].contains(&Some(it.id())));
        users
    }

    /// The constraints in some slots as the user knows them: a surcharge goes by its preference.
    pub(super) fn owners(&self, slots: &[u32]) -> Vec<ConstraintInfo> {
        let owner = |&slot: &u32| self.problem.entry(slot).owner().map_or(slot, |it| it.slot);
        let mut owners = describe(&self.problem, &slots.iter().map(owner).collect::<Vec<_>>());
        owners.dedup_by_key(|it| it.id());
        owners
    }
}
