//! Declaring variables and adding constraints.

use std::any::type_name;
use std::borrow::Cow;
use std::fmt::Display;
use std::panic::Location;
use std::sync::Arc;

use super::Solver;
use super::error::Error;
use crate::model::statement::Sort;
use crate::model::value_list::{Listed, TextFunction};
use crate::model::{ConstraintId, Flaw, IntSet, Label};
use crate::model::{MAX_VARIABLES, Mistake, VarId};
use crate::typed::Choice;
use crate::typed::{Constraint, Domain, Value, Var};
use crate::typed::{sort_of, value_set};

impl Solver {
    /// Declares a variable that takes one of `values`: a range of any size, or a list.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let hour = solver.var("hour", 9..=17)?;
    /// let channel = solver.var("channel", [16_u16, 30, 44])?;
    /// solver.add(channel.eq(hour * 3))?;
    /// assert_eq!(solver.solve()?.value(channel), 30);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no values, or one does not fit `i64`.
    #[track_caller]
    pub fn var<T: Domain>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        values: impl IntoIterator<Item: Value<T>>,
    ) -> Result<Var<T>, Error> {
        self.declare_typed(name.into(), value_set::collect(values))
    }

    /// Declares a variable that takes any value of its type, as in `var_of::<bool>("open")`.
    ///
    /// # Errors
    ///
    /// If the type has values that do not fit `i64`.
    #[track_caller]
    pub fn var_of<T: Domain>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
    ) -> Result<Var<T>, Error> {
        self.declare_typed(name.into(), value_set::whole::<T>())
    }

    /// Declares `len` variables that each take one of `values`, named `name[0]`, `name[1]` and
    /// so on.
    ///
    /// # Errors
    ///
    /// As for [`var`](Self::var).
    #[track_caller]
    pub fn vars<T: Domain>(
        &mut self,
        name: &str,
        len: usize,
        values: impl IntoIterator<Item: Value<T>>,
    ) -> Result<Vec<Var<T>>, Error> {
        self.check_room(name, len)?;
        let values = value_set::collect(values);
        // A closure would lose the caller's location.
        let mut vars = Vec::new();
        for index in 0..len {
            vars.push(self.declare_typed(format!("{name}[{index}]").into(), values.clone())?);
        }
        Ok(vars)
    }

    /// Declares a variable that takes one of `values`, which are of any type. Reports write each as
    /// `text` gives it. See [`Choice`] for an example.
    ///
    /// # Errors
    ///
    /// If there are no values, or more than 2^20.
    #[track_caller]
    pub fn choice<T: PartialEq, S: Display>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        values: impl IntoIterator<Item = T>,
        mut text: impl FnMut(&T) -> S,
    ) -> Result<Choice<T>, Error> {
        let writer = TextFunction::of(&text);
        self.declare_listed(name.into(), values, (writer, |it| text(it).to_string()), T::eq)
    }

    /// Adds a [`Constraint`], or requires a [`Condition`](crate::Condition).
    ///
    /// # Errors
    ///
    /// If its level or weight is out of range, a term could overflow, a variable belongs to another
    /// solver, or its data is malformed. The solver is then as it was before.
    #[track_caller]
    pub fn add(&mut self, constraint: impl Into<Constraint>) -> Result<ConstraintId, Error> {
        self.post(constraint.into().into_statement())
    }

    pub(super) fn declare(
        &mut self,
        domain: Result<IntSet, Flaw>,
        label: Label,
    ) -> Result<VarId, Error> {
        let mistake = match domain {
            Err(flaw) => Mistake::from(&flaw),
            Ok(domain) if domain.bounds().is_none() => Mistake::EmptyDomain,
            Ok(_) if self.problem.present_variables() == MAX_VARIABLES => Mistake::TooManyVariables,
            Ok(domain) => {
                let known = self.problem.variable_count();
                let var = self.problem.declare(domain, label);
                let domain = self.problem.domain(var.index()).clone();
                self.directory.declare(var, domain, self.problem.lineage().reservation());
                if (var.index() as usize) < known {
                    self.redeclared(var.index());
                }
                return Ok(var);
            }
        };
        Err(mistake.about(label.name, label.location))
    }

    /// Refuses an array of variables that is too long, before any of them is declared.
    #[track_caller]
    pub(crate) fn check_room(&self, name: &str, len: usize) -> Result<(), Error> {
        if len > MAX_VARIABLES - self.problem.present_variables() {
            return Err(Mistake::TooManyVariables.about(name, Location::caller()));
        }
        Ok(())
    }

    #[track_caller]
    pub(crate) fn declare_typed<T: Domain>(
        &mut self,
        name: Cow<'static, str>,
        domain: Result<IntSet, Flaw>,
    ) -> Result<Var<T>, Error> {
        let location = Location::caller();
        self.declare(
            domain,
            Label { name, sort: sort_of::<T>(), location, listed: None, part: None },
        )
        .map(Var::new)
    }

    #[track_caller]
    pub(crate) fn declare_listed<T>(
        &mut self,
        name: Cow<'static, str>,
        values: impl IntoIterator<Item = T>,
        (writer, text): (TextFunction, impl FnMut(&T) -> String),
        is_same: fn(&T, &T) -> bool,
    ) -> Result<Choice<T>, Error> {
        let location = Location::caller();
        let (values, texts) = value_set::distinct(values, text, is_same)
            .map_err(|flaw| Mistake::from(&flaw).about(&*name, location))?;
        let numbers = self.problem.numbers(type_name::<T>(), &texts);
        let origin = Arc::new(writer);
        let listed = |(number, text)| Listed { number, text, origin: origin.clone(), renewals: 0 };
        let listed = numbers.into_iter().zip(texts).map(listed);
        let values = Choice::listed(VarId::NONE, listed.zip(values).collect());
        self.declare_like(name, &values)
    }

    /// Declares a variable with the values of another.
    #[track_caller]
    pub(crate) fn declare_like<T>(
        &mut self,
        name: Cow<'static, str>,
        other: &Choice<T>,
    ) -> Result<Choice<T>, Error> {
        let (listed, location) = (other.list().cloned(), Location::caller());
        let domain = listed.as_ref().map(|list| list.domain.clone()).unwrap_or_default();
        self.declare(Ok(domain), Label { name, sort: Sort::Listed, location, listed, part: None })
            .map(|var| other.of_variable(var))
    }
}
