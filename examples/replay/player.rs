//! Makes the calls that each line asks for, and times them.

use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use decorum::{Constraint, ConstraintId, Error, Explanation, Relaxation, Solution, Solver, Var};
use serde_json::{Map, Value, json};

use crate::build::{condition, term};
use crate::scenario::{Goal, Line, Values};

#[derive(Default)]
pub struct Player {
    pub solver: Solver,
    pub ignores_time: bool,
    pub reports: bool,
    clock: Clock,
    variables: Vec<Var<i64>>,
    declarations: Vec<(String, Values)>,
    ids: HashMap<Rc<str>, ConstraintId>,
    names: HashMap<ConstraintId, Rc<str>>,
}

/// The time spent in the library since the last answer.
#[derive(Default)]
struct Clock(Duration);

impl Clock {
    fn time<T>(&mut self, calls: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = calls();
        self.0 += start.elapsed();
        result
    }
}

impl Player {
    /// Plays a line, and returns the answer if it is a question.
    pub fn play(&mut self, line: Line) -> Result<Option<Value>> {
        let (outcome, explain) = match line {
            Line::Declare { name, values } => return self.declare(name, values).map(|()| None),
            Line::Add { name, goal, level, weight } => {
                return self.add(name.into(), &goal, level, weight).map(|()| None);
            }
            Line::Remove { name } => return self.remove(&name).map(|()| None),
            Line::Solve { comparator, search, limit, explain } => {
                self.clock.time(|| {
                    self.solver.set_comparator(comparator);
                    self.solver.set_search(search);
                    self.solver.set_time_limit(limit.filter(|_| !self.ignores_time));
                });
                (self.solve(explain), explain)
            }
            Line::Propagate { explain } => {
                self.clock.time(|| self.solver.set_time_limit(None));
                (self.propagate(explain), explain)
            }
        };
        let mut answer = match outcome {
            Ok(answer) => answer,
            Err(Error::Stopped) => json!({"status": "unknown"}),
            Err(Error::Infeasible(_)) if explain => {
                let conflict = self.clock.time(|| self.solver.why_infeasible().map(members))?;
                json!({"status": "infeasible", "conflict": self.named(&conflict)})
            }
            Err(Error::Infeasible(_)) => json!({"status": "infeasible"}),
            Err(error) => return Err(error.into()),
        };
        answer["ms"] = json!(std::mem::take(&mut self.clock).0.as_secs_f64() * 1000.0);
        Ok(Some(answer))
    }

    fn declare(&mut self, name: String, values: Values) -> Result<()> {
        let label = name.clone();
        let variable = self.clock.time(|| match &values {
            Values::Range(range) => self.solver.var(label, range.clone()),
            Values::List(list) => self.solver.var(label, list),
        })?;
        self.variables.push(variable);
        self.declarations.push((name, values));
        Ok(())
    }

    fn add(
        &mut self,
        name: Rc<str>,
        goal: &Goal,
        level: Option<i64>,
        weight: Option<i64>,
    ) -> Result<()> {
        ensure!(!self.ids.contains_key(&name), "`{name}` is taken");
        let id = self.clock.time(|| {
            let mut constraint = match goal {
                Goal::Hold(claim) => Constraint::new(condition(claim, &self.variables)),
                Goal::Minimize(number) => Constraint::minimize(term(number, &self.variables)),
            };
            if let Some(level) = level {
                constraint = constraint.pref(level);
            }
            if let Some(weight) = weight {
                constraint = constraint.weight(weight);
            }
            self.solver.add(constraint)
        })?;
        self.ids.insert(name.clone(), id);
        self.names.insert(id, name);
        Ok(())
    }

    fn remove(&mut self, name: &str) -> Result<()> {
        let id = self.ids.remove(name).with_context(|| format!("no constraint `{name}`"))?;
        self.names.remove(&id);
        Ok(self.clock.time(|| self.solver.remove(id))?)
    }

    fn solve(&mut self, explain: bool) -> Result<Value, Error> {
        let (solution, values, relaxed) = self.clock.time(|| {
            let solution = self.solver.solve()?;
            let values = solution.values(&self.variables);
            Ok::<_, Error>((solution.clone(), values, solution.relaxed().to_vec()))
        })?;
        if self.reports {
            report(self.solver.clone(), &solution)?;
        }
        let status = if solution.is_optimal() { "optimal" } else { "feasible" };
        let mut answer =
            json!({"status": status, "values": values, "relaxed": self.named(&relaxed)});
        if explain {
            let mut why = Map::new();
            for id in relaxed {
                match self.clock.time(|| self.solver.why(id).map(members)) {
                    Ok(blamed) => why.insert(self.names[&id].to_string(), self.named(&blamed)),
                    Err(Error::NotProved(_) | Error::Stopped) => None,
                    Err(error) => return Err(error),
                };
            }
            answer["why"] = why.into();
        }
        Ok(answer)
    }

    fn propagate(&mut self, explain: bool) -> Result<Value, Error> {
        let (domains, relaxed, removals) = self.clock.time(|| {
            let view = self.solver.propagate()?;
            let domains: Vec<Vec<i64>> =
                self.variables.iter().map(|&variable| view.domain(variable).collect()).collect();
            let mut removals = Vec::new();
            if explain {
                for (&variable, (name, values)) in self.variables.iter().zip(&self.declarations) {
                    removals.extend(values.iter().filter_map(|value| {
                        Some((name, value, members(view.why_removed(variable, value)?)))
                    }));
                }
            }
            Ok::<_, Error>((domains, view.relaxed().to_vec(), removals))
        })?;
        let mut answer =
            json!({"status": "consistent", "domains": domains, "relaxed": self.named(&relaxed)});
        if explain {
            let named =
                removals.iter().map(|(name, value, ids)| json!([name, value, self.named(ids)]));
            answer["why_not"] = named.collect();
        }
        Ok(answer)
    }

    fn named(&self, ids: &[ConstraintId]) -> Value {
        ids.iter().map(|id| &*self.names[id]).collect()
    }
}

fn members(explanation: Explanation) -> Vec<ConstraintId> {
    explanation.constraints().to_vec()
}

fn report(mut solver: Solver, solution: &Solution) -> Result<(), Error> {
    solver.set_time_limit(None);
    let start = Instant::now();
    let report = solver.report(solution)?;
    let (time, all) = (start.elapsed(), report.relaxed.len());
    let count = |test: fn(&Relaxation) -> bool| report.relaxed.iter().filter(|it| test(it)).count();
    let explained = count(|it| it.explanation.is_some());
    let local = count(|it| it.local.as_ref().is_some_and(|it| !it.members().is_empty()));
    let plain = count(|it| it.local.is_some()) - local;
    let free = all - explained - local - plain;
    eprintln!(
        "report in {time:.2?}: of {all} wishes {explained} explained, {local} locally, {plain} by their own values, {free} need not be relaxed"
    );
    Ok(())
}
