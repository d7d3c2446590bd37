//! Makes the calls, and holds the answers against the assignments that it has met.

mod variables;

use std::hint::black_box;

use decorum::{
    Comparator, ConstraintId, Error, Event, Explanation, Given, Search, Solution, Solver, Var,
    VarId,
};

use crate::build::{self, Handle};
use crate::bytes::{Bytes, Domain};
use crate::cheapest::Cheapest;
use crate::oracle::{Goal, Oracle, Outcome, Ranking, Wish};
use crate::syntax::{Expr, Op};

const MOST_WORK: u64 = 20_000;
const MOST_VARIABLES: usize = 8;

pub struct Player {
    solver: Solver,
    vars: Vec<Var<i64>>,
    handles: Vec<Handle>,
    /// Its outcomes are some assignments, not all: corners of the domains, and earlier solutions.
    known: Oracle,
    /// The id of each of the known wishes.
    ids: Vec<ConstraintId>,
    removed: Vec<ConstraintId>,
    /// `None` under the custom comparator.
    ranking: Option<Ranking>,
    plan: Option<Solution>,
}

/// Any error must print, and none may be the solver's own fault.
fn accepted<T>(outcome: Result<T, Error>) -> Option<T> {
    let check = |error: &Error| {
        let is_fault =
            matches!(error, Error::Internal(_) | Error::Uncovered(_) | Error::NotAPreference(_));
        assert!(!is_fault && !error.to_string().is_empty(), "{error}");
    };
    outcome.inspect_err(check).ok()
}

impl Player {
    pub fn new() -> Self {
        let mut solver = Solver::new();
        solver.set_work_limit(MOST_WORK);
        let mut known = Oracle::new();
        known.outcomes = vec![known.outcomes[0].clone(); 8];
        let mut player = Self {
            solver,
            vars: Vec::new(),
            handles: Vec::new(),
            known,
            ids: Vec::new(),
            removed: Vec::new(),
            ranking: Some(Ranking::Weighted),
            plan: None,
        };
        player.declare(&mut Bytes(&[0, 0, 0, 0]));
        player
    }

    pub fn declare(&mut self, bytes: &mut Bytes) {
        let (domain, samples) = bytes.domain();
        let Some(var) = self.make(domain) else { return };
        for (place, outcome) in self.known.outcomes.iter_mut().enumerate() {
            outcome.values.push(samples[(place >> (self.vars.len() % 3)) % samples.len()]);
        }
        self.vars.push(var);
        self.handles.push(Handle::Integer(var));
    }

    fn make(&mut self, domain: Domain) -> Option<Var<i64>> {
        accepted(match domain {
            Domain::Range(range) => self.solver.var("x", range),
            Domain::List(values) => self.solver.var("y", values),
        })
    }

    pub fn step(&mut self, bytes: &mut Bytes) {
        match bytes.below(40) {
            0..10 => self.add(bytes),
            10..15 => self.solve(bytes),
            15..20 => self.edit(bytes),
            20..22 => self.propagate(bytes),
            22..26 => self.ask(bytes),
            26 if self.vars.len() < MOST_VARIABLES => self.declare(bytes),
            32 => self.renew(bytes),
            33 | 34 => self.set_domain(bytes),
            35 => self.replace(bytes),
            36 => self.pin(bytes),
            37 | 38 => self.possible(bytes),
            39 => self.ask_locally(bytes),
            _ => self.configure(bytes),
        }
    }

    fn wish(&self, bytes: &mut Bytes) -> Wish {
        let goal = match bytes.below(10) {
            8 => Goal::Minimize,
            9 => Goal::Maximize,
            _ => Goal::Hold,
        };
        let expr = match goal {
            Goal::Hold => {
                let depth = bytes.below(4) as u32;
                bytes.condition(self.vars.len(), depth)
            }
            _ => bytes.term(self.vars.len(), 2),
        };
        let (level, mut weight) = (bytes.pick(&[1, 2, 0, 1, 2, 3, u32::MAX]), 1);
        if level > 0 {
            weight = bytes.number().unsigned_abs().max(bytes.below(16).min(1) as u64);
        }
        Wish { goal, expr, level, weight }
    }

    fn add(&mut self, bytes: &mut Bytes) {
        let wish = self.wish(bytes);
        if let Some(id) = accepted(self.solver.add(build::constraint(&wish, &self.handles))) {
            self.ids.push(id);
            self.known.add(wish);
        }
    }

    fn replace(&mut self, bytes: &mut Bytes) {
        let (place, wish) = (bytes.below(self.ids.len().max(1)), self.wish(bytes));
        let constraint = build::constraint(&wish, &self.handles);
        if self
            .ids
            .get(place)
            .is_some_and(|&id| accepted(self.solver.replace(id, constraint)).is_some())
        {
            let &Wish { level, weight, .. } =
                if wish.level > 0 { &wish } else { &self.known.wishes[place] };
            self.known.replace(place, Wish { level, weight, ..wish });
        }
    }

    fn edit(&mut self, bytes: &mut Bytes) {
        let ids = [self.ids.as_slice(), &self.removed[..self.removed.len().min(1)]].concat();
        if ids.is_empty() {
            return;
        }
        let (place, kind, number) = (bytes.below(ids.len()), bytes.below(5), bytes.number());
        let outcome = match kind {
            0 => self.solver.set_pref(ids[place], number as u32),
            1 => self.solver.set_weight(ids[place], number as u64),
            2 => self.solver.set_required(ids[place]),
            _ => self.solver.remove(ids[place]),
        };
        assert_eq!(matches!(outcome, Err(Error::Removed(_))), place == self.ids.len());
        match accepted(outcome).map(|()| kind) {
            None => {}
            Some(0) => self.known.wishes[place].level = number as u32,
            Some(1) => self.known.wishes[place].weight = number as u64,
            Some(2) => self.known.wishes[place].level = 0,
            Some(_) => self.forget(place),
        }
    }

    fn place(&self, var: VarId) -> usize {
        self.vars.iter().position(|&it| VarId::from(it) == var).expect("the variable is present")
    }

    fn forget(&mut self, place: usize) {
        self.removed.push(self.ids.remove(place));
        self.known.remove(place);
    }

    fn configure(&mut self, bytes: &mut Bytes) {
        match bytes.below(8) {
            0 | 1 => {
                self.ranking = bytes.pick(&[Some(Ranking::Weighted), Some(Ranking::Ordered), None]);
                self.solver.set_comparator(match self.ranking {
                    Some(Ranking::Weighted) => Comparator::Weighted,
                    Some(Ranking::Ordered) => Comparator::Ordered,
                    None => Comparator::custom(Cheapest),
                });
            }
            2 => {
                self.solver.set_search(bytes.pick(&[Search::Learning, Search::DynamicBacktracking]))
            }
            3 => self.solver.set_seed(bytes.number() as u64),
            4 => self.solver.set_work_limit(bytes.pick(&[MOST_WORK, 0, 10, 50, 200, 1_000])),
            5 => self.solver = self.solver.clone(),
            6 => {
                let plan = bytes.list(4, |bytes| (bytes.pick(&self.vars), bytes.number()));
                accepted(self.solver.start_from(plan));
            }
            _ => {
                let Some(plan) = &self.plan else { return };
                let (var, level) = (bytes.below(self.vars.len()), bytes.below(3) as u32);
                if let Some(id) =
                    accepted(self.solver.minimize_moves(level, plan, [self.vars[var]]))
                {
                    let moves = |value| Op::Ne.of([Expr::Var(var), Expr::Const(value)]);
                    let expr = plan.get(self.vars[var]).map_or(Expr::Const(0), moves);
                    self.ids.push(id);
                    self.known.add(Wish { goal: Goal::Minimize, expr, level, weight: 1 });
                }
            }
        }
    }

    fn solve(&mut self, bytes: &mut Bytes) {
        let mut improved = Vec::new();
        let answer = match bytes.below(2) {
            0 => self.solver.solve(),
            _ => self.solver.solve_with(|event| {
                if let Event::Improved { solution, .. } = event {
                    improved.push(solution);
                }
            }),
        };
        if let Err(Error::Infeasible(conflict)) = &answer {
            self.judge_explanation(conflict, None);
            // A problem that stayed infeasible would waste the rest of the input.
            if bytes.below(4) < 3 {
                let place = self.ids.binary_search(&bytes.pick(conflict.constraints())).unwrap();
                self.solver.remove(self.ids[place]).unwrap();
                self.forget(place);
            }
        }
        improved.extend(accepted(answer));
        for solution in improved.split_off(improved.len().saturating_sub(4)) {
            let outcome = self.judge(&solution);
            if let Some(ranking) = self.ranking.filter(|_| solution.is_optimal()) {
                assert_eq!(Some(self.known.rank(ranking, &outcome)), self.known.best(ranking));
            }
            if let Some(plan) = self.plan.replace(solution.clone()) {
                black_box(self.solver.diff(&plan, &solution).map(|diff| diff.to_string()).ok());
            }
        }
    }

    fn propagate(&mut self, bytes: &mut Bytes) {
        let var = bytes.below(self.vars.len());
        let value = self.known.outcomes[bytes.below(self.known.outcomes.len())].values[var];
        let explanation = match self.solver.propagate() {
            Err(Error::Infeasible(conflict)) => return self.judge_explanation(&conflict, None),
            view => accepted(view).and_then(|view| {
                assert!(view.domain(self.vars[var]).next().is_some());
                view.why_removed(self.vars[var], value)
            }),
        };
        if let Some(explanation) = explanation {
            self.judge_explanation(
                &explanation,
                Some(&Op::Eq.of([Expr::Var(var), Expr::Const(value)])),
            );
        }
    }

    fn ask(&mut self, bytes: &mut Bytes) {
        let (kind, subject) = (bytes.below(7), bytes.condition(self.vars.len(), 1));
        let condition = build::condition(&subject, &self.handles);
        let mut solutions = Vec::new();
        match kind {
            0 if !self.ids.is_empty() => {
                let place = bytes.below(self.ids.len());
                if let Some(explanation) = accepted(self.solver.why(self.ids[place])) {
                    self.judge_explanation(&explanation, Some(&self.known.wishes[place].expr));
                }
                solutions.extend(self.solver.better_solution());
            }
            1 => {
                if let Some(Some(explanation)) = accepted(self.solver.why_not(condition)) {
                    self.judge_explanation(&explanation, Some(&subject));
                }
            }
            2 => match self.solver.what_if(condition) {
                Err(Error::Infeasible(conflict)) => {
                    self.judge_explanation(&conflict, Some(&subject))
                }
                answer => {
                    solutions.extend(accepted(answer));
                    assert!(solutions.iter().all(|it| subject.holds(&it.values(&self.vars))));
                }
            },
            3 => solutions.extend(self.solver.alternatives().take(3).filter_map(accepted)),
            4 => {
                let all = self.solver.optimal_solutions([bytes.pick(&self.vars)]).unwrap();
                let all = all.take(3).filter_map(accepted);
                solutions.extend(all);
            }
            5 => {
                let report = self.plan.as_ref().map(|plan| self.solver.report(plan).unwrap());
                black_box(report.map(|report| report.to_string()));
            }
            _ => {
                if let Some(conflict) = accepted(self.solver.why_infeasible()) {
                    self.judge_explanation(&conflict, None);
                }
            }
        }
        solutions.iter().for_each(|solution| drop(self.judge(solution)));
    }

    /// Checks what a solution says of itself, and adds it to the known assignments.
    fn judge(&mut self, solution: &Solution) -> Outcome {
        let values = solution.values(&self.vars);
        let penalties = self.known.wishes.iter().map(|wish| wish.penalty(&values)).collect();
        let outcome = Outcome { values, penalties };
        assert!(self.known.is_feasible(&outcome), "{solution}");
        let broken = self.known.broken(&outcome);
        assert!(broken.iter().map(|&place| &self.ids[place]).eq(solution.relaxed()), "{solution}");
        for (level, cost) in self.known.costs(&outcome) {
            assert_eq!(i128::from(solution.cost(level)), cost);
        }
        self.known.outcomes.push(outcome.clone());
        outcome
    }

    fn judge_explanation(&self, explanation: &Explanation, subject: Option<&Expr>) {
        for outcome in &self.known.outcomes {
            let all_hold = explanation.members().iter().all(|member| {
                let place = self.ids.binary_search(&member.id()).expect("a member is present");
                let held = member.held_at().map_or(0, i128::from);
                let is_maximized = self.known.wishes[place].goal == Goal::Maximize;
                outcome.penalties[place] <= if is_maximized { -held } else { held }
            });
            let is_given = |it: &Given| outcome.values[self.place(it.variable.id())] == it.value;
            let refutes = all_hold
                && explanation.given().iter().all(is_given)
                && subject.is_none_or(|subject| subject.holds(&outcome.values));
            assert!(!refutes, "{:?} refute that {explanation}", outcome.values);
        }
        black_box(explanation.to_string());
    }
}
