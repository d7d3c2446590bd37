//! Declaring lists, and changing their items and their owners.

use std::any::type_name;
use std::fmt::Display;
use std::panic::Location;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::error::Error;
use crate::model::group::{Items, Members};
use crate::model::list::{MOST_ITEMS, Part, Roster};
use crate::model::statement::Sort;
use crate::model::value_list::{Listed, TextFunction, ValueList};
use crate::model::{
    ConstraintId, ConstraintInfo, Edit, Inlining, IntSet, Label, Mistake, Op, Revision, Tree, VarId,
};
use crate::sorting::Arrange;
use crate::typed::group::keys::Item;
use crate::typed::list::{Text, Written, owned, roster, single};
use crate::typed::{Choice, Lists};

/// The text of each value, with a number after it if an earlier one has it too, and the place of each text that
/// stands for one value.
type Texts = (Vec<Arc<str>>, FxHashMap<Arc<str>, Option<u32>>);

fn texts(given: impl Iterator<Item = String>) -> Texts {
    let (mut texts, mut places, mut counts) =
        (Vec::new(), FxHashMap::default(), FxHashMap::default());
    for (place, plain) in (0..).zip(given.map(Arc::<str>::from)) {
        let mut text = plain.clone();
        while places.contains_key(&text) {
            places.insert(plain.clone(), None);
            let count = counts.entry(plain.clone()).or_insert(1);
            *count += 1;
            text = format!("{plain} ({count})").into();
        }
        places.insert(text.clone(), Some(place));
        texts.push(text);
    }
    (texts, places)
}

#[track_caller]
fn check_count(name: &str, count: usize) -> Result<(), Error> {
    if count > MOST_ITEMS {
        return Err(Mistake::TooManyValues { limit: MOST_ITEMS }.about(name, Location::caller()));
    }
    Ok(())
}

impl Solver {
    /// Declares a list of `items` for each of `owners`. See [`Lists`], which has an example. Both are integers, or
    /// references to things that the solver may clone and keep.
    ///
    /// # Errors
    ///
    /// If there are more than 2^18 of either.
    #[track_caller]
    pub fn lists<T: Display + Send + Sync + 'static, V: Display>(
        &mut self,
        name: &str,
        owners: impl IntoIterator<Item: Item<V>>,
        items: impl IntoIterator<Item: Item<T>>,
    ) -> Result<Lists<T, V>, Error> {
        self.declare_lists(name, (owned(owners), V::to_string), (owned(items), T::to_string))
    }

    /// Declares a single list of `items`. See [`lists`](Self::lists).
    #[track_caller]
    pub fn list<T: Display + Send + Sync + 'static>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item: Item<T>>,
    ) -> Result<Lists<T>, Error> {
        self.declare_lists(name, single(), (owned(items), T::to_string))
    }

    #[track_caller]
    pub(crate) fn declare_lists<T: Send + Sync + 'static, V>(
        &mut self,
        name: &str,
        (owners, owner_text): Written<V>,
        (items, item_text): Written<T>,
    ) -> Result<Lists<T, V>, Error> {
        check_count(name, owners.len().max(items.len()))?;
        let (owner, owners, mut keys) = self.number_owners(owners, owner_text, None);
        let none = keys.remove(0);
        let empty = Roster {
            name: name.into(),
            items: Vec::new(),
            numbers: FxHashMap::default(),
            owners,
            none,
        };
        let members = self.enrol(Revision::new(), &empty, items, item_text)?;
        let mut lists = Lists::new(members.clone(), owner, (item_text, owner_text));
        lists.follow(members.items, keys);
        self.add(lists.shape())?;
        Ok(lists)
    }

    /// The values of an item's owner, and their numbers in the order given, after that of `None`.
    #[track_caller]
    fn number_owners<V>(
        &mut self,
        owners: Vec<V>,
        text: Text<V>,
        former: Option<&ValueList>,
    ) -> (Choice<Option<V>>, Arc<ValueList>, Vec<i64>) {
        let (texts, _) = texts(["None".into()].into_iter().chain(owners.iter().map(text)));
        let (keys, origin) = (
            self.problem.numbers(type_name::<Option<V>>(), &texts),
            Arc::new(TextFunction::of(&text)),
        );
        let listed = keys.iter().zip(texts).map(|(&number, text)| {
            let known = former.and_then(|it| it.get(number)).cloned();
            known.unwrap_or(Listed { number, text, origin: origin.clone(), renewals: 0 })
        });
        let values = [None].into_iter().chain(owners.into_iter().map(Some));
        let choice = Choice::listed(VarId::NONE, listed.zip(values).collect());
        let list = choice.list().cloned().expect("it is a variable");
        (choice, list, keys)
    }

    /// Some items with their variables. Those that a roster has keep theirs.
    #[track_caller]
    fn enrol<T: Send + Sync + 'static>(
        &mut self,
        group: Revision,
        former: &Roster,
        items: Vec<T>,
        text: Text<T>,
    ) -> Result<Members, Error> {
        let (Roster { name, owners, none, .. }, location) = (former, Location::caller());
        let (texts, numbers) = texts(items.iter().map(text));
        let is_whole =
            |it: &&(_, [VarId; 2])| it.1.iter().all(|&var| self.problem.names().has(var));
        let known: FxHashMap<_, _> = former.items.iter().filter(is_whole).cloned().collect();
        self.check_room(name, 2 * texts.iter().filter(|it| !known.contains_key(*it)).count())?;
        let mut enrolled = Vec::with_capacity(items.len());
        for text in texts {
            let mut declare = |name: String, domain: IntSet, sort, listed, part| {
                self.declare(
                    Ok(domain),
                    Label { name: name.into(), sort, location, listed, part: Some(part) },
                )
            };
            let variables = match known.get(&text) {
                Some(&variables) => variables,
                None => {
                    let (domain, part) = (owners.domain.clone(), Part::Owner { none: *none });
                    let owner = declare(
                        format!("{name} of {text}"),
                        domain,
                        Sort::Listed,
                        Some(owners.clone()),
                        part,
                    )?;
                    let (domain, part) = (
                        IntSet::range(0, MOST_ITEMS as i64),
                        Part::Position { owner: owner.index() },
                    );
                    [
                        owner,
                        declare(
                            format!("position of {text} in {name}"),
                            domain,
                            Sort::Integer,
                            None,
                            part,
                        )?,
                    ]
                }
            };
            enrolled.push((text, variables));
        }
        let rows = enrolled
            .iter()
            .flat_map(|&(_, [owner, position])| {
                [Tree::Var(owner), Tree::Var(position), Tree::Const(1)]
            })
            .collect();
        let roster = Roster {
            name: name.clone(),
            items: enrolled,
            numbers,
            owners: owners.clone(),
            none: *none,
        };
        let items = Arc::new(Items { values: Arc::new(items), roster: Some(roster) });
        Ok(Members { group, version: Revision::new(), items, width: 2, rows, is_editable: true })
    }

    /// The present items of some lists, if they are this solver's.
    #[track_caller]
    fn members_of(&self, given: &Arc<Members>) -> Result<Arc<Members>, Error> {
        self.directory.note_use();
        let members = self.problem.names().members(given).clone();
        let is_ours = self.problem.rosters().any(|it| std::ptr::eq(it, roster(&members.items)));
        if is_ours { Ok(members) } else { Err(Error::Foreign(Location::caller())) }
    }

    /// Gives some lists other items: more, fewer, or the same with other data. Every rule on a list follows.
    ///
    /// An item that has the text of a present one takes its place, in plans and in rules. A new one needs its
    /// own rules, such as that it is [in a list](Lists::contains). One that has gone takes the constraints that speak of it
    /// along, and their ids are returned. Pinned items close up behind it. It takes time in proportion to all the items and lists.
    ///
    /// ```
    /// # use decorum_core::Solver;
    /// let mut solver = Solver::new();
    /// let mut order = solver.list("order", [3, 5])?;
    /// solver.add(order.before(5, 3))?;
    /// solver.add(order.trip().legs(|a, b| a < b).eq(0))?;
    ///
    /// solver.set_list_items(&mut order, [3, 4, 5])?;
    /// solver.add(order.contains(4))?;
    /// assert_eq!(solver.solve()?.value(&order), [5, 4, 3]);
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a rule could overflow with these items, or the lists are another solver's. Nothing is changed then.
    #[track_caller]
    pub fn set_list_items<T: Send + Sync + 'static, V>(
        &mut self,
        lists: &mut Lists<T, V>,
        items: impl IntoIterator<Item: Item<T>>,
    ) -> Result<Vec<ConstraintId>, Error> {
        let present = self.members_of(lists.given())?;
        let former = roster(&present.items);
        let items = owned(items);
        check_count(&former.name, items.len())?;
        let members = self.enrol(present.group, former, items, lists.item_text())?;
        let items = members.items.clone();
        // Checking the rules runs the user's closures.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            self.set_members(lists.given(), members)
        }));
        let is_done = matches!(outcome, Ok(Ok(())));
        let (kept, dropped) =
            if is_done { (roster(&items), former) } else { (former, roster(&items)) };
        let kept: FxHashSet<_> = kept.items.iter().map(|it| it.1).collect();
        self.close_pins(dropped, |it| kept.contains(it))?;
        let mut removed = Vec::new();
        for var in dropped.items.iter().map(|it| it.1).filter(|it| !kept.contains(it)).flatten() {
            if self.problem.names().has(var) {
                removed.extend(self.remove_variable_with_constraints(var)?);
            }
        }
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        lists.follow(items, lists.keys());
        removed.arrange();
        Ok(removed)
    }

    /// Gives some lists other owners, as when a van is hired or sold. An owner that has the text of a present one
    /// keeps that list and its rules. A new one needs its own rules. The items of one that has gone are unpinned and in no
    /// list, and the constraints that are on such lists alone go with them.
    ///
    /// It returns the constraints to replace. Those that are on a lost list and on more, as one of fairness is, take that list
    /// for empty until then. Those that were worked out for each [owner](Lists::owner) of an item make questions fail, as
    /// after [`set_domain`](Self::set_domain).
    ///
    /// # Errors
    ///
    /// As for [`set_list_items`](Self::set_list_items).
    #[track_caller]
    pub fn set_lists<T: Send + Sync + 'static, V: Clone>(
        &mut self,
        lists: &mut Lists<T, V>,
        owners: impl IntoIterator<Item: Item<V>>,
    ) -> Result<Vec<ConstraintId>, Error> {
        let present = self.members_of(lists.given())?;
        let former = roster(&present.items);
        let owners = owned(owners);
        check_count(&former.name, owners.len())?;
        let revision = self.revision;
        self.lift_anchor();
        let (owner, owners, mut keys) =
            self.number_owners(owners, lists.owner_text, Some(&former.owners));
        keys.remove(0);
        let mut vars: Vec<_> = former
            .items
            .iter()
            .map(|it| it.1[0])
            .filter(|&it| self.problem.names().has(it))
            .map(VarId::index)
            .collect();
        vars.sort_unstable();
        let (mut parts, is_other) = (FxHashMap::default(), |var| vars.binary_search(&var).is_err());
        let slots: Vec<_> = self
            .problem
            .iter()
            .filter(|it| !it.is_on(is_other, &mut parts))
            .map(|it| it.id().slot)
            .collect();
        if let Err((slot, mistake)) =
            self.problem.set_domain(&vars, owners.domain.clone(), Some(owners.clone()), &slots)
        {
            self.restate_anchor();
            self.revision = revision;
            return Err(mistake.about_constraint(&self.owners(&[slot])[0]));
        }
        let is_lost = |it: &[VarId; 2]| {
            self.pinned_value(it[0]).is_some_and(|key| !owners.domain.contains(key))
        };
        let freed = Vec::from_iter(former.items.iter().map(|it| it.1).filter(is_lost).flatten());
        slots.iter().for_each(|&slot| self.edited(self.problem.id(slot)));
        for &var in &vars {
            self.directory.set(self.problem.names().id(var), owners.domain.clone());
            let value = self
                .portfolio
                .values()
                .get(var as usize)
                .copied()
                .filter(|&it| owners.domain.contains(it));
            self.announce(Edit::Variable { var, value: value.unwrap_or(former.none) });
        }

        self.unpin(
            freed.into_iter().filter(|&it| self.problem.names().has(it)).collect::<Vec<_>>(),
        )?;

        let is_gone = |op: &Op<_>| {
            let Op::Grouped(_, it) = op else { return false };
            it.members.group == present.group
                && it.key.is_some_and(|key| !owners.domain.contains(key[0]))
        };
        let (mut idle, mut stale) = (Vec::new(), Vec::new());
        for entry in self.problem.iter() {
            let formula = entry.formula.inlined(None, |op, _| {
                if matches!(op, Op::Shared(_)) { Inlining::Merge } else { Inlining::Keep }
            });
            let mut on_parts =
                formula.nodes.iter().map(|it| &it.op).filter(|it| it.shared().is_some());
            if !on_parts.clone().any(is_gone) {
                continue;
            } else if entry.owner().is_none()
                && on_parts.all(is_gone)
                && formula.variables_beside_keys().is_empty()
            {
                idle.push(entry.id());
            } else {
                stale.push(entry.id().slot);
            }
        }
        self.remove_all(idle)?;
        let items = Arc::new(Items {
            values: present.items.values.clone(),
            roster: Some(Roster { owners, ..former.clone() }),
        });
        self.set_members(
            lists.given(),
            Members { items: items.clone(), ..Members::clone(&present) },
        )?;
        lists.owner = owner;
        lists.follow(items, keys);
        stale.extend(slots.into_iter().filter(|it| self.problem.outgrown().contains(it)));
        stale.retain(|&slot| self.problem.get(slot).is_some());
        let mut ids = Vec::from_iter(self.owners(&stale).iter().map(ConstraintInfo::id));
        ids.arrange();
        ids.dedup();
        Ok(ids)
    }
}
