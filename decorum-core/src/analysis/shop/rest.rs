//! The costs, and the constraints on a shop's variables that it has not absorbed.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::reading::Reader;
use super::symbolic::Term;
use super::{Lag, Makespan, NEVER, ORIGIN, Shop, Table};
use crate::analysis::Definition;
use crate::analysis::linear::Linear;
use crate::model::{Entry, Formula, Function, Legs, Op, Operand, Problem, Ranking, Role};

#[derive(Clone, Default)]
pub(crate) struct Rest {
    /// Just those constraints and all the definitions, in their slots. It has further variables, for `legs`.
    pub problem: Problem,
    pub definitions: BTreeMap<u32, Definition>,
    /// The sums of legs on a machine of the shop, each with the variable that stands for it.
    pub legs: Vec<(u32, u32, Arc<Legs>)>,
    /// Whether each choice has a cost or a constraint beside what it does to the times.
    pub is_priced: Vec<bool>,
    /// Whether a search of the shop misses nothing: there is no other variable to change, and no other required constraint.
    pub is_only_costs: bool,
    /// Whether any of its constraints is required, beside the definitions.
    pub has_rules: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn finish(mut self, ranking: Ranking) -> (Shop, Rest) {
        let (problem, structure) = (self.symbols.problem, self.symbols.structure);
        let mut is_ours = vec![false; problem.variable_count()];
        let chosen = self.shop.choices.iter().flat_map(|it| it.decision.variables());
        self.tasks.keys().chain(chosen).for_each(|&var| is_ours[var as usize] = true);
        let is_only_costs = structure.subjects.iter().all(|&var| is_ours[var as usize]);
        let mut rest = Rest {
            is_priced: vec![false; self.shop.choices.len()],
            is_only_costs,
            ..Rest::default()
        };
        for (&var, &(slot, definition)) in &self.symbols.definitions {
            is_ours[var as usize] = true;
            rest.definitions.insert(slot, definition.clone());
        }
        let (mut entries, mut parts, mut ranges) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut terms = BTreeMap::new();
        for entry in problem.iter() {
            let slot = entry.id().slot;
            if self.is_absorbed[slot as usize] {
                continue;
            }
            let is_rule = entry.level == 0 && !rest.definitions.contains_key(&slot);
            rest.is_only_costs &= !is_rule;
            if entry.is_on(|var| !is_ours[var as usize], &mut parts) {
                continue;
            }
            rest.has_rules |= is_rule;
            if is_rule || entry.formula.shared().any(|it| it.group().is_some()) {
                let decisions =
                    entry.variables().filter_map(|var| structure.variables[var as usize].decision);
                self.price(decisions.map(|it| it.0), &mut rest);
            }
            if entry.level > 0 {
                *terms.entry(ranking.place(slot, entry).0).or_insert(0) +=
                    self.read_cost(entry, ranking, &mut rest);
            }
            entries.push(self.without_legs(entry, &mut rest, &mut ranges));
        }
        for it in &mut self.shop.makespans {
            it.is_chief = terms[&it.rank] == 1
                || it.ends.iter().filter(|it| it.0 != ORIGIN).count() > 1 && terms[&it.rank] <= 4;
        }
        rest.problem = problem.excerpt(entries, &ranges);
        (self.shop, rest)
    }

    fn price(&self, decisions: impl Iterator<Item = u32>, rest: &mut Rest) {
        decisions
            .filter_map(|it| self.choices.get(&it))
            .for_each(|&it| rest.is_priced[it as usize] = true);
    }

    /// It gives the number of terms that may depend on times.
    fn read_cost(&mut self, entry: &'a Entry, ranking: Ranking, rest: &mut Rest) -> usize {
        let (formula, (rank, weight)) = (&entry.formula, ranking.place(entry.id().slot, entry));
        let (known, mut timed) = (self.symbols.known(formula), 0);
        for (factor, term) in Linear::difference(known, [formula.root, Operand::Const(0)]).terms {
            if let Some(scope) =
                self.symbols.scope([Term(formula, term)]).filter(|it| it.times.is_empty())
            {
                self.price(scope.decisions.into_iter(), rest);
                continue;
            }
            timed += 1;
            let sign = [(Role::Minimize, 1), (Role::Maximize, -1)]
                .into_iter()
                .find(|it| it.0 == entry.role);
            let weight = sign.and_then(|it| factor.checked_mul(weight * it.1)).filter(|&it| it > 0);
            let maximands = self.symbols.maximands(Term(formula, term)).into_iter();
            let ends = weight.and_then(|_| maximands.map(|it| self.end(it)).collect::<Option<_>>());
            if let Some((weight, ends)) = weight.zip(ends) {
                let least = known.bounds(term).0 as i64;
                self.shop.makespans.push(Makespan { rank, weight, least, ends, is_chief: false });
            }
        }
        timed
    }

    /// A term as a lag after a task's start. Options under which it is a constant, as that of a task that is left
    /// out may be, are taken to give no time at all.
    fn end(&mut self, term: Term<'a>) -> Option<(u32, Table<Lag>)> {
        let scope = self.symbols.scope([term]).filter(|it| it.times.len() < 2)?;
        let start = scope.times.first().copied();
        let task = start.map_or(Some(ORIGIN), |var| self.tasks.get(&var).copied())?;
        scope.decisions.iter().all(|it| self.choices.contains_key(it)).then_some(())?;
        let lags = self.tabulate(&scope.decisions, None, |reader, _| {
            let (time, lag) = reader.lag(reader.symbols.value(term)?)?;
            Some(if time == start { lag } else { Lag { plus: NEVER, ..Lag::default() } })
        })?;
        Some((task, self.table(&scope.decisions, lags)))
    }

    /// An entry with a new variable in place of each sum of legs that a machine's order gives.
    fn without_legs(
        &mut self,
        entry: &'a Arc<Entry>,
        rest: &mut Rest,
        ranges: &mut Vec<(i64, i64)>,
    ) -> Arc<Entry> {
        let has_legs = |it: &Formula| {
            it.nodes.iter().any(|it| matches!(it.op, Op::Call(Function::Legs(_), _)))
        };
        if !has_legs(&entry.formula) && !entry.formula.shared().any(|it| has_legs(&it.formula)) {
            return entry.clone();
        }
        let mut formula = entry.formula.written_out().into_owned();
        // It has them in the order in which they are written out.
        let calls = |formula: &'a Formula| formula.nodes.iter().map(move |it| (formula, &it.op));
        let opened = calls(&entry.formula).flat_map(|it| {
            let inner = if let Op::Shared(term) = it.1 { Some(&term.formula) } else { None };
            inner.into_iter().flat_map(calls).chain([it])
        });
        let mut calls = opened.filter_map(|(formula, op)| {
            if let Op::Call(Function::Legs(legs), parts) = op {
                Some((formula, legs, parts))
            } else {
                None
            }
        });
        for node in
            formula.nodes.iter_mut().filter(|it| matches!(it.op, Op::Call(Function::Legs(_), _)))
        {
            let Some((formula, legs, parts)) = calls.next() else { break };
            let tasks = parts.chunks_exact(2).zip(0..);
            let bookings: Option<Vec<_>> =
                tasks.map(|(task, number)| self.booking(formula, task, number)).collect();
            let is_same = |&it: &usize| {
                self.shop.resources[it].capacity.is_none()
                    && Some(&self.bookings[it]) == bookings.as_ref()
            };
            if let Some(resource) = (0..self.bookings.len()).find(is_same) {
                let var = (self.symbols.problem.variable_count() + ranges.len()) as u32;
                node.op = Op::Sum([(1, Operand::Var(var))].into());
                ranges.push((node.low, node.high));
                rest.legs.push((var, resource as u32, legs.clone()));
            }
        }
        let mut entry = Entry::clone(entry);
        entry.formula = Formula::under(formula.root, formula.nodes.into());
        Arc::new(entry)
    }
}
