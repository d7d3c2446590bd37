//! Every value of one variable, or every place of one item, by what it would break and cost.

use std::borrow::Borrow;

use super::draft::{Draft, arranged};
use super::error::Error;
use super::listing::variable;
use crate::explanations::Score;
use crate::sorting::Arrange;
use crate::typed::Lists;
use crate::typed::reading::{Handle, Numbering};

/// The most values that are all tried: for the start of a task, and for any other variable.
const MOST_STARTS: u128 = 1 << 10;
const MOST_VALUES: u128 = 1 << 16;

/// A choice, the score of changing to it, and how many more required constraints that leaves broken.
type Offer<T> = (T, (Score, i64));

impl Draft {
    /// Each value of a variable with the score of changing to it, while all else stays. The best comes first: that which
    /// leaves the fewest required constraints broken, then by the least degrees, and then by the costs.
    ///
    /// The start of a task with over 1,024 values gets those at which it touches another task or a closed time, or at which
    /// a rule or a cost turns. So does any variable with over 65,536. To try a task on each machine, [`set`](Self::set) that first.
    #[track_caller]
    pub fn recommend<T>(&mut self, var: impl Handle<T>) -> Result<Vec<(T, Score)>, Error> {
        let index = variable(&self.problem, var.var_id())?.id().index();
        let offers = self.tentatively(|draft| {
            let values = draft.values_to_try(index);
            let offer = |number| {
                let value = var.value_of(number, Numbering(draft.problem.names()))?;
                let change = |draft: &mut Self| {
                    draft.sheet.change([(index, Some(number))]);
                    draft.difference()
                };
                // A list closes up after each change, which the next would build on.
                let is_in_list = draft.problem.names().part(index).is_some();
                Some((value, if is_in_list { draft.tentatively(change) } else { change(draft) }))
            };
            values.into_iter().filter_map(offer).collect()
        });
        Ok(self.ranked(offers))
    }

    fn values_to_try(&mut self, var: u32) -> Vec<i64> {
        let domain = self.problem.domain(var).clone();
        let Some((low, high)) = domain.bounds().filter(|_| domain.size() > MOST_STARTS) else {
            return domain.values().collect();
        };
        let here = self.sheet.value(var).unwrap_or(low);
        let next =
            if here < high { domain.at_or_above(here + 1) } else { domain.at_or_below(here - 1) };
        self.sheet.change([(var, Some(here))]);
        let (points, is_task) = self.sheet.turning_points(var, next.unwrap_or(here));
        if !is_task && domain.size() <= MOST_VALUES {
            return domain.values().collect();
        }
        let points =
            points.into_iter().filter_map(|it| i64::try_from(it).ok()).chain([low, here, high]);
        let mut values = Vec::from_iter(
            points.flat_map(|it| [domain.at_or_below(it), domain.at_or_above(it)]).flatten(),
        );
        values.sort_unstable();
        values.dedup();
        values
    }

    /// The same as [`recommend`](Self::recommend) for an item of lists. A place is the index of a list and a position, as
    /// [`insert`](Self::insert) takes them. `None` leaves the item out.
    ///
    /// ```
    /// # use decorum_core::{Constraint, Solver};
    /// let mut solver = Solver::new();
    /// let round = solver.lists("round", 0..2, [2, 5, 9_i64])?;
    /// for list in &round {
    ///     solver.add(Constraint::minimize(list.starting_at(&0).legs(|a, b| a.abs_diff(*b))).pref(1))?;
    /// }
    /// solver.add(round.contains(5))?;
    ///
    /// let mut draft = solver.draft(None)?;
    /// let (place, change) = draft.set_list(&round[1], [2, 9])?.recommend_place(&round, 5)?.remove(0);
    /// assert_eq!((place, change.cost(1)), (Some((1, 1)), 0));
    /// # Ok::<(), decorum_core::Error>(())
    /// ```
    #[track_caller]
    #[expect(clippy::type_complexity, reason = "a name would hide what a place is")]
    pub fn recommend_place<T: Send + Sync + 'static, V>(
        &mut self,
        lists: &Lists<T, V>,
        item: impl Borrow<T>,
    ) -> Result<Vec<(Option<(usize, usize)>, Score)>, Error> {
        let (mut all, mut own) = (Vec::new(), None);
        for list in lists {
            all.push(self.list(list)?);
            if own.is_none() {
                own = Some(self.item(list, item.borrow())?);
            }
        }
        let Some(own) = own else { return Ok(vec![(None, Score::default())]) };
        let offers = self.tentatively(|draft| {
            draft.sheet.change([(own[0], None)]);
            let mut offers = vec![(None, draft.difference())];
            for (list, (key, mut items)) in all.into_iter().enumerate() {
                items.retain(|&it| it != own);
                items.insert(0, own);
                draft.sheet.change(arranged(key, &items));
                offers.push((Some((list, 0)), draft.difference()));
                for (position, passed) in items.iter().enumerate().skip(1) {
                    draft.sheet.change([
                        (own[1], Some(position as i64)),
                        (passed[1], Some(position as i64 - 1)),
                    ]);
                    offers.push((Some((list, position)), draft.difference()));
                }
            }
            offers
        });
        Ok(self.ranked(offers))
    }

    fn ranked<T>(&self, offers: Vec<Offer<T>>) -> Vec<(T, Score)> {
        let weigh = |(choice, (score, breaches)): Offer<T>| {
            let (_, degrees, costs) = score.gravity(self.ranking);
            ((breaches, degrees), costs, (choice, score))
        };
        let mut offers = Vec::from_iter(offers.into_iter().map(weigh));
        offers.arrange_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.compare(&b.1)));
        offers.into_iter().map(|it| it.2).collect()
    }
}
