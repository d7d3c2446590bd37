//! Bounds and decisions from the linear relaxation: the store's inequalities, over real numbers.

mod certificate;
mod cuts;
mod pool;
mod program;
mod pseudo_costs;
mod separators;
#[cfg(test)]
mod tests;

use super::simplex::LpStatus;
use crate::budget::{Budget, Stopped};
use crate::deductions::{Amount, Atom, Domains, State, Sum, View};
use crate::lowering::{eliminate, inequalities};
use crate::search::Vsids;
use crate::store::{Halt, Origin, Store};
use certificate::Certificate;
use pool::Pool;
use program::{LARGEST_SPAN, Program};
use pseudo_costs::PseudoCosts;
use separators::Separators;

/// A value that is nearer to a whole number counts as one.
const WHOLE: f64 = 1e-4;

/// The search begins after so many rounds of cuts in a row that each close less than this share of
/// the gap. Later rounds get one part of the work to the search's `SEARCH_PARTS`.
const STALLS: u32 = 20;
const HEADWAY: f64 = 0.005;
const SEARCH_PARTS: i64 = 3;

/// The most rounds of the propagators' cuts in one solve. Rounding errors could make them endless.
const SEPARATIONS: u32 = 200;

#[derive(Clone, Debug)]
pub(crate) struct LinearRelaxation {
    program: Program,
    pool: Pool,
    pseudo_costs: PseudoCosts,
    separators: Separators,
    /// Decisions to try once, last first. Without a cost, a point deep inside the bounds is a better
    /// guess than the vertex that the simplex method finds.
    guesses: Vec<Atom>,
    /// The columns of each variable.
    columns: Vec<Vec<u32>>,
    /// Only solutions that cost at most `limit` count, and none costs less than `bound`.
    limit: i128,
    bound: Option<i128>,
    /// The time up to which the events have been followed, unless they have been undone since.
    followed: Option<u32>,
    is_solved: bool,
    /// The cost before the last round of cuts, and the rounds since one made headway.
    uncut: f64,
    stalls: u32,
    /// The work of the search that has not yet been matched by work on cuts.
    credit: i64,
}

impl LinearRelaxation {
    /// Reads a store that is at the base, and will lose no constraint, and restates its equations
    /// there. If `total` was made to sum up the cost, its definition is left out: that row is dense,
    /// and says nothing more. It is `None` if the cost can vary by too much.
    pub fn new(
        store: &mut Store,
        cost: &Sum,
        total: Option<Amount>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let mut inequalities = inequalities(store);
        let total = total.map(Amount::variable);
        let has_total = |sum: &Sum| sum.terms.iter().any(|it| Some(it.1.variable()) == total);
        if !has_total(cost) {
            inequalities.retain(|(_, sum)| !has_total(sum));
        }
        let multiples = eliminate(store, &mut inequalities, budget)?;
        let separators = Separators::find(store, &mut inequalities, budget);
        let Some((program, rows)) = Program::read(store.domains(), inequalities, cost, budget)
        else {
            return Ok(None);
        };
        // The program relies on the present bounds, which must outlast any cut that has led to them.
        if store.cuts().next().is_some() {
            for column in &program.columns {
                let view = View { amount: column.amount, scale: 1, offset: 0 };
                for bound in view.bounds(store.domains()) {
                    store.add_clause(&[bound], Origin::Definition);
                }
            }
        }

        // Whole multiples make whole solutions of the equations, and whole factors a whole product.
        let mut priorities = vec![1; store.domains().variable_count()];
        separators.results(store).for_each(|it| priorities[it.index()] = 0);
        (2..).zip(&multiples).for_each(|(priority, it)| priorities[it.index()] = priority);
        let indices = || program.columns.iter().map(|it| it.amount.variable().index());
        let mut columns = vec![Vec::new(); priorities.len()];
        (0..).zip(indices()).for_each(|(at, index)| columns[index].push(at));
        let (guessed, domains) =
            (multiples.iter().filter(|_| cost.terms.is_empty()), store.domains());
        Ok(Some(Self {
            pool: Pool::new(&program, rows),
            pseudo_costs: PseudoCosts::new(indices().map(|index| priorities[index]).collect()),
            separators,
            guesses: guessed
                .flat_map(|&it| [domains.at_most(it, 0), domains.at_least(it, 0)])
                .collect(),
            columns,
            limit: program.cost_range().1,
            bound: None,
            followed: None,
            is_solved: false,
            uncut: f64::NEG_INFINITY,
            stalls: if cost.terms.is_empty() { STALLS } else { 0 },
            credit: 0,
            program,
        }))
    }

    /// One that is after any solution, so it rounds up and makes no cuts.
    pub fn diving(mut self) -> Self {
        self.pseudo_costs.is_diving = true;
        self
    }

    /// What every solution is proved to cost, once the relaxation has been solved at the base.
    pub fn bound(&self) -> Option<i128> {
        self.bound
    }

    /// What the bounds of the columns prove without any row.
    pub fn floor(&self) -> i128 {
        self.program.cost_range().0
    }

    /// From now on, only solutions that cost at most `limit` count.
    pub fn tighten(&mut self, limit: i128) {
        self.is_solved &= limit >= self.limit;
        self.limit = limit.clamp(self.program.cost.0 - LARGEST_SPAN, self.limit);
    }

    pub(super) fn backtracked(&mut self) {
        self.followed = None;
        self.pseudo_costs.backtracked();
    }

    pub(super) fn decision(&mut self, store: &Store, vsids: &Vsids) -> Option<Atom> {
        let domains = store.domains();
        std::iter::from_fn(|| self.guesses.pop())
            .find(|&guess| !domains.holds(guess) && !domains.fails(guess))
            .or_else(|| self.pseudo_costs.decision(domains, &self.program.columns, vsids))
    }

    /// Propagates in the store and in the relaxation, until neither has anything to add.
    pub fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        let start = budget.spent();
        let outcome = self.reach_fixpoint(store, budget);
        let work = (budget.spent() - start) as i64;
        match store.domains().level() {
            0 => self.credit = (self.credit - SEARCH_PARTS * work).max(-work),
            _ => self.credit += work,
        }
        outcome
    }

    fn reach_fixpoint(&mut self, store: &mut Store, budget: &mut Budget) -> Result<(), Halt> {
        let mut has_credit = self.credit > 0;
        loop {
            store.propagate(budget)?;
            self.follow(store.domains(), budget);
            if self.is_solved {
                return Ok(());
            }
            let room = (self.limit - self.program.cost.0) as f64;
            let verdict = self.solve(store, room + 0.5, budget)?;
            let (simplex, is_base) = (self.pool.simplex(), store.domains().level() == 0);
            let cost = if verdict == LpStatus::Optimal { simplex.cost() } else { room + 1.0 };
            self.pseudo_costs.solved(self.pool.values(), cost);
            self.is_solved = true;
            if is_base || cost + simplex.dearest_move() > room {
                self.deduce(store, verdict, budget)?;
            }
            if is_base && verdict == LpStatus::Optimal && !self.pseudo_costs.is_diving {
                let gain = cost - std::mem::replace(&mut self.uncut, cost);
                let has_cost = !self.program.cost.1.is_empty();
                let is_headway = has_cost && gain > HEADWAY * (room - cost);
                self.stalls = if is_headway { 0 } else { self.stalls.saturating_add(1) };
                if self.stalls < STALLS || std::mem::take(&mut has_credit) {
                    self.cut(budget)?;
                }
            }
        }
    }

    /// Solves, and takes in the propagators' cuts, as in Kelley's method (1960).
    fn solve(
        &mut self,
        store: &Store,
        limit: f64,
        budget: &mut Budget,
    ) -> Result<LpStatus, Stopped> {
        for _ in 0..SEPARATIONS {
            let verdict = self.pool.solve(limit, budget)?;
            if verdict != LpStatus::Optimal
                || !self.separators.cut(store, &self.program, &mut self.pool, budget)
            {
                return Ok(verdict);
            }
        }
        self.pool.solve(limit, budget)
    }

    /// Brings the simplex's bounds up to date.
    fn follow(&mut self, domains: &Domains, budget: &mut Budget) {
        // The events of the base leave the trail at once.
        if domains.level() == 0 {
            self.backtracked();
        }
        let mut follow = |column: usize| {
            let bounds = self.program.columns[column].bounds(domains);
            self.is_solved &= self.pool.set_bounds(column, bounds);
        };
        match self.followed.replace(domains.now()) {
            Some(since) => {
                let events = (since + 1..=domains.now()).map(|time| domains.event(time));
                let columns = events.filter_map(|it| self.columns.get(it.side.variable().index()));
                columns.flatten().for_each(|&column| follow(column as usize));
            }
            None => {
                (0..self.program.columns.len()).for_each(follow);
                budget.spend(self.program.columns.len() as u64 / 4);
            }
        }
    }

    /// Tells the store what follows from the last verdict.
    fn deduce(
        &mut self,
        store: &mut Store,
        verdict: LpStatus,
        budget: &mut Budget,
    ) -> Result<(), Halt> {
        let (multiples, domains) = (self.pool.multiples(), store.domains());
        let entries: usize = multiples.iter().map(|(row, _)| row.entries.len()).sum();
        budget.spend((entries / 8 + self.program.columns.len() / 2) as u64);
        let limit = (verdict != LpStatus::Infeasible).then_some(self.limit);
        let certificate = Certificate::new(domains, &self.program, &multiples, limit);
        if domains.level() == 0 {
            self.bound =
                self.bound.max(certificate.leeway(domains).map(|leeway| self.limit - leeway));
        }
        let (atoms, reason) = certificate.deductions(domains);
        store.deduce(&atoms, &reason)
    }

    fn cut(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let cuts = cuts::find(&self.program, &self.pool, budget)?;
        if !cuts.is_empty() {
            self.pool.add_cuts(cuts);
            self.is_solved = false;
        }
        Ok(())
    }
}
