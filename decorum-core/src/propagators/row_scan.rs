//! A table with too many different values in a column for `Table`. It reasons on bounds alone.

use std::sync::Arc;

use super::{Context, Propagator, Subscriptions};
use crate::deductions::{Atom, Conflict, Point, State, View};
use crate::model::Rows;

#[derive(Clone)]
pub(crate) struct RowScan {
    pub guard: Atom,
    pub columns: Box<[View]>,
    pub rows: Arc<Rows>,
}

impl Propagator for RowScan {
    fn subscribe(&self, to: &mut Subscriptions) {
        self.columns.iter().for_each(|view| to.view(view, 0));
        to.atom(self.guard, 0);
    }

    fn holds(&self, point: &Point) -> bool {
        !point.holds(self.guard)
            || self.rows.contains(
                &self.columns.iter().map(|view| view.min(point) as i64).collect::<Vec<_>>(),
            )
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        let bounds: Vec<_> = self.columns.iter().map(|view| view.min(cx)..=view.max(cx)).collect();
        let first = self.rows.partition_point(|row| i128::from(row[0]) < *bounds[0].start());
        let end = self.rows.partition_point(|row| i128::from(row[0]) <= *bounds[0].end());
        cx.spend((end - first) / 2 + bounds.len());
        let mut hull = vec![(i64::MAX, i64::MIN); bounds.len()];
        for row in (first..end).map(|index| self.rows.row(index)) {
            if row.iter().zip(&bounds).all(|(&cell, bounds)| bounds.contains(&cell.into())) {
                hull.iter_mut().zip(row).for_each(|((low, high), &cell)| {
                    (*low, *high) = (cell.min(*low), cell.max(*high))
                });
            }
        }
        let mut because: Vec<Atom> =
            self.columns.iter().flat_map(|view| view.bounds(cx.domains)).collect();
        if hull[0].0 > hull[0].1 {
            return cx.set_because(!self.guard, |_| because);
        }
        if cx.holds(self.guard) {
            because.push(self.guard);
            let reason = cx.keep(because);
            for (view, (low, high)) in self.columns.iter().zip(hull) {
                cx.set_for(view.at_least(cx.domains, low.into()), reason)?;
                cx.set_for(view.at_most(cx.domains, high.into()), reason)?;
            }
        }
        Ok(())
    }
}
