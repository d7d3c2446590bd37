//! Makes each edit in a solver and in the oracle, and judges the solver's solutions.

use std::collections::BTreeMap;

use decorum::{Comparator, ConstraintId, Error, Mistake, Search, Solution, Solver, VarId};

use super::build::{self, Handle};
use super::oracle::{Goal, Oracle, Outcome, Ranking, Wish};
use super::syntax::{Expr, Op};

/// Far more than any of these problems needs: a search that would not end fails instead.
pub const AMPLE_WORK: u64 = 20_000_000;

#[derive(Clone, Debug)]
pub enum Variable {
    Flag,
    /// In ascending order.
    Listed(Vec<i64>),
    /// Declared as the whole range, and cut down to the values by required constraints.
    Padded {
        values: Vec<i64>,
        low: i64,
        high: i64,
        by_bounds: bool,
    },
}

/// Numbers that pick a constraint or a variable are taken modulo how many there are.
#[derive(Clone, Debug)]
pub enum Edit {
    Declare(Variable),
    /// Removes a variable with the constraints on it, and declares another in its place.
    Renew(usize, Variable),
    SetDomain(usize, Vec<i64>),
    /// Pins a variable to its value in the last solution, or unpins it.
    TogglePin(usize),
    Add(Wish),
    /// A required wish takes over the level and the weight of the old one.
    Replace(usize, Wish),
    Remove(usize),
    SetPref(usize, u32),
    SetWeight(usize, u64),
    SetRequired(usize),
    SetRanking(Ranking),
    SetSearch(Search),
    SetSeed(u64),
    /// The work of the first turn, and the threads. With a tiny turn, every kind of search plays
    /// before the proof, and the threads start at once.
    SetTurn(Option<(u64, usize)>),
    /// For each variable, which of its values to start from.
    StartFrom(Vec<Option<usize>>),
    /// Carries on with a clone of the solver. The original stays alive.
    Clone,
    /// Saves the last plan, restores it, and starts from it.
    Restore,
}

#[derive(Clone)]
pub struct Session {
    pub solver: Solver,
    pub oracle: Oracle,
    pub ranking: Ranking,
    search: Search,
    turn: Option<(u64, usize)>,
    pub variables: Vec<Variable>,
    pub handles: Vec<Handle>,
    /// The id of each of the oracle's wishes.
    pub ids: Vec<ConstraintId>,
    /// The constraints that cut padded variables down. The oracle has them in its domains.
    pub cuts: Vec<ConstraintId>,
    /// The values that must be returned again if they are still optimal.
    previous: Option<Vec<i64>>,
    plan: Option<Solution>,
    pins: BTreeMap<usize, ConstraintId>,
    originals: Vec<Solver>,
}

impl Session {
    pub fn new(variables: &[Variable]) -> Self {
        let mut session = Self {
            solver: Solver::new(),
            oracle: Oracle::new(),
            ranking: Ranking::Weighted,
            search: Search::Learning,
            turn: None,
            variables: Vec::new(),
            handles: Vec::new(),
            ids: Vec::new(),
            cuts: Vec::new(),
            previous: None,
            plan: None,
            pins: BTreeMap::new(),
            originals: Vec::new(),
        };
        session.solver.set_work_limit(AMPLE_WORK);
        variables.iter().for_each(|variable| session.declare(variable));
        session
    }

    /// The same problem and settings, in a solver that has answered nothing.
    pub fn anew(&self) -> Self {
        let mut session = Self::new(&self.variables);
        self.oracle.wishes.iter().for_each(|wish| session.add(wish));
        for edit in
            [Edit::SetRanking(self.ranking), Edit::SetSearch(self.search), Edit::SetTurn(self.turn)]
        {
            session.edit(&edit);
        }
        session
    }

    pub fn edit(&mut self, edit: &Edit) {
        let count = self.ids.len();
        match *edit {
            Edit::Declare(ref variable) => self.declare(variable),
            Edit::Renew(pick, ref variable) => self.renew(pick % self.handles.len(), variable),
            Edit::SetDomain(pick, ref values) => self.set_domain(pick % self.handles.len(), values),
            Edit::TogglePin(pick) => self.toggle_pin(pick % self.handles.len()),
            Edit::Add(ref wish) => self.add(wish),
            Edit::Replace(pick, ref wish) if count > 0 => self.replace(pick % count, wish),
            Edit::Remove(pick) if count > 0 => self.remove(pick % count),
            Edit::SetPref(pick, level) if count > 0 => {
                let outcome = self.solver.set_pref(self.ids[pick % count], level);
                if self.accepted(outcome).is_some() {
                    self.oracle.wishes[pick % count].level = level;
                }
            }
            Edit::SetWeight(pick, weight) if count > 0 => {
                let outcome = self.solver.set_weight(self.ids[pick % count], weight);
                if self.oracle.wishes[pick % count].level == 0 {
                    assert_eq!(mistake(outcome), Mistake::WeightWithoutLevel);
                } else if self.accepted(outcome).is_some() {
                    self.oracle.wishes[pick % count].weight = weight;
                }
            }
            Edit::SetRequired(pick) if count > 0 => {
                let outcome = self.solver.set_required(self.ids[pick % count]);
                if self.oracle.wishes[pick % count].goal == Goal::Hold {
                    outcome.unwrap();
                    self.oracle.wishes[pick % count].level = 0;
                } else {
                    assert_eq!(mistake(outcome), Mistake::ObjectiveWithoutLevel);
                }
            }
            Edit::SetRanking(ranking) => {
                self.ranking = ranking;
                self.solver.set_comparator(match ranking {
                    Ranking::Weighted => Comparator::Weighted,
                    Ranking::Ordered => Comparator::Ordered,
                });
            }
            Edit::SetSearch(search) => {
                self.search = search;
                self.solver.set_search(search);
            }
            Edit::SetTurn(turn) => {
                self.turn = turn;
                if let Some((work, threads)) = turn {
                    self.solver.set_first_turn(work);
                    self.solver.set_threads(threads);
                }
            }
            Edit::SetSeed(seed) => self.solver.set_seed(seed),
            Edit::StartFrom(ref picks) => self.start_from(picks),
            Edit::Clone => {
                let clone = self.solver.clone();
                self.originals.push(std::mem::replace(&mut self.solver, clone));
            }
            Edit::Restore => self.restore(),
            Edit::Replace(..)
            | Edit::Remove(_)
            | Edit::SetPref(..)
            | Edit::SetWeight(..)
            | Edit::SetRequired(_) => {}
        }
    }

    fn declare(&mut self, variable: &Variable) {
        let (handle, values) = self.make(self.handles.len(), variable);
        self.handles.push(handle);
        self.variables.push(variable.clone());
        self.oracle.declare(values);
    }

    fn make(&mut self, var: usize, variable: &Variable) -> (Handle, Vec<i64>) {
        let name = format!("x{var}");
        match variable {
            Variable::Flag => (Handle::Flag(self.solver.var_of(name).unwrap()), vec![0, 1]),
            Variable::Listed(values) => {
                (Handle::Integer(self.solver.var(name, values).unwrap()), values.clone())
            }
            Variable::Padded { values, low, high, by_bounds } => {
                let var = self.solver.var(name, *low..=*high).unwrap();
                let (first, last) = (values[0], values[values.len() - 1]);
                let mut cuts = vec![var.is_in(values)];
                if *by_bounds {
                    let holes = (first..last).filter(|value| !values.contains(value));
                    cuts = holes
                        .map(|hole| var.ne(hole))
                        .chain([var.ge(first), var.le(last)])
                        .collect();
                }
                self.cuts.extend(cuts.into_iter().map(|cut| self.solver.add(cut).unwrap()));
                (Handle::Integer(var), values.clone())
            }
        }
    }

    fn renew(&mut self, var: usize, variable: &Variable) {
        let old = self.var_id(var);
        if self.pins.contains_key(&var) {
            self.toggle_pin(var);
        }
        let removed = match self.solver.remove_variable(old) {
            Ok(()) => Vec::new(),
            refusal => {
                let removed = self.solver.remove_variable_with_constraints(old).unwrap();
                assert!(
                    matches!(mistake(refusal), Mistake::StillUsed { constraint, .. } if constraint == removed[0])
                );
                removed
            }
        };
        for place in self.places(&removed).into_iter().rev() {
            assert!(self.oracle.wishes[place].expr.scope().contains(&var));
            self.ids.remove(place);
            self.oracle.remove(place);
        }
        self.cuts.retain(|cut| !removed.contains(cut));
        let (handle, values) = self.make(var, variable);
        (self.handles[var], self.variables[var], self.previous) = (handle, variable.clone(), None);
        self.oracle.redeclare(var, values);
        assert!(matches!(self.solver.variable(old), Err(Error::RemovedVariable(_))));
    }

    fn set_domain(&mut self, var: usize, values: &[i64]) {
        let (Handle::Integer(handle), Variable::Listed(_)) =
            (self.handles[var], &self.variables[var])
        else {
            return;
        };
        let outcome = self.solver.set_domain(handle, values);
        if self.admitted(outcome, &self.oracle.wishes).is_some_and(|outgrown| outgrown.is_empty()) {
            self.variables[var] = Variable::Listed(values.to_vec());
            self.oracle.redeclare(var, values.to_vec());
            self.previous.take_if(|old| old.get(var).is_none_or(|value| !values.contains(value)));
        }
    }

    fn toggle_pin(&mut self, var: usize) {
        let id = self.var_id(var);
        if let Some(pin) = self.pins.remove(&var) {
            self.solver.unpin([id]).unwrap();
            if let Ok(place) = self.ids.binary_search(&pin) {
                self.ids.remove(place);
                self.oracle.remove(place);
            }
        } else if let Some(plan) = &self.plan {
            let value = plan.assignment().find(|it| it.0.id() == id).map(|it| it.1);
            let value = value.filter(|value| self.oracle.domains[var].contains(value));
            assert_eq!(self.solver.pin(plan, [id]).is_ok(), value.is_some());
            let Some((value, pin)) = value.zip(self.solver.constraints().last()) else { return };
            self.pins.insert(var, pin.id());
            self.ids.push(pin.id());
            self.oracle.add(Wish::required(Op::Eq.of([Expr::Var(var), Expr::Const(value)])));
        }
    }

    fn add(&mut self, wish: &Wish) {
        let outcome = self.solver.add(build::constraint(wish, &self.handles));
        if let Some(id) = self.admitted(outcome, [wish]) {
            self.ids.push(id);
            self.oracle
                .add(Wish { weight: if wish.level > 0 { wish.weight } else { 1 }, ..wish.clone() });
        }
    }

    fn replace(&mut self, place: usize, wish: &Wish) {
        if self.pins.values().any(|&pin| pin == self.ids[place]) {
            return;
        }
        let outcome = self.solver.replace(self.ids[place], build::constraint(wish, &self.handles));
        if self.admitted(outcome, [wish]).is_some() {
            let &Wish { level, weight, .. } =
                if wish.level > 0 { wish } else { &self.oracle.wishes[place] };
            self.oracle.replace(place, Wish { level, weight, ..wish.clone() });
        }
    }

    /// Like `accepted`, for an edit after which one of `wishes` may be an objective without a value.
    pub fn admitted<'a, T>(
        &self,
        outcome: Result<T, Error>,
        wishes: impl IntoIterator<Item = &'a Wish>,
    ) -> Option<T> {
        if let Err(Error::Invalid { mistake: Mistake::UndefinedObjective, .. }) = outcome {
            let is_partial = |op: &Op| matches!(op, Op::Divide | Op::Remainder | Op::Element);
            assert!(wishes.into_iter().any(|wish| wish.expr.contains(&is_partial)));
            return None;
        }
        self.accepted(outcome)
    }

    pub fn remove(&mut self, place: usize) {
        self.solver.remove(self.ids.remove(place)).unwrap();
        self.oracle.remove(place);
    }

    fn start_from(&mut self, picks: &[Option<usize>]) {
        for ((handle, domain), pick) in self.handles.iter().zip(&self.oracle.domains).zip(picks) {
            match (*handle, pick.map(|pick| domain[pick % domain.len()])) {
                (Handle::Integer(var), Some(value)) => self.solver.start_from([(var, value)]),
                (Handle::Flag(var), Some(value)) => self.solver.start_from([(var, value == 1)]),
                (_, None) => Ok(()),
            }
            .unwrap();
        }
        self.previous = None;
    }

    fn restore(&mut self) {
        let Some(plan) = &self.plan else { return };
        let saved = serde_json::from_str(&serde_json::to_string(plan).unwrap()).unwrap();
        let restored = self.solver.restore(&saved).unwrap().solution;
        for (var, value) in plan.assignment() {
            let Some(place) = (0..self.handles.len()).find(|&it| self.var_id(it) == var.id())
            else {
                continue;
            };
            let found = restored.assignment().find(|it| it.0.id() == var.id()).map(|it| it.1);
            assert_eq!(found, Some(value).filter(|it| self.oracle.domains[place].contains(it)));
        }
        self.solver.start_from_plan(&restored).unwrap();
        self.previous = None;
    }

    /// Where there are large numbers, a statement may be refused for fear of overflow.
    pub fn accepted<T>(&self, outcome: Result<T, Error>) -> Option<T> {
        let is_large = |value: &i64| value.unsigned_abs() >= 100;
        let has_large_numbers = self.variables.iter().any(|variable| match variable {
            Variable::Flag => false,
            Variable::Listed(values) => values.iter().any(is_large),
            Variable::Padded { .. } => true,
        });
        match outcome {
            Err(Error::Invalid {
                mistake: Mistake::Overflow | Mistake::CostOverflow(_), ..
            }) if has_large_numbers => None,
            outcome => Some(outcome.unwrap()),
        }
    }

    pub fn var_id(&self, var: usize) -> VarId {
        match self.handles[var] {
            Handle::Integer(var) => var.into(),
            Handle::Flag(var) => var.into(),
        }
    }

    /// The oracle's places for these constraints, the cuts left out.
    pub fn places(&self, ids: &[ConstraintId]) -> Vec<usize> {
        assert!(ids.is_sorted_by(|a, b| a < b), "{ids:?} do not come oldest first");
        let ids = ids.iter().filter(|id| !self.cuts.contains(id));
        ids.map(|id| self.ids.iter().position(|own| own == id).expect("it is present")).collect()
    }

    /// Checks all that `solution` says of itself, and returns the oracle's view of it.
    pub fn judge(&self, solution: &Solution) -> Outcome {
        let value = |handle: &Handle| match *handle {
            Handle::Integer(var) => solution.value(var),
            Handle::Flag(var) => solution.value(var).into(),
        };
        let values: Vec<i64> = self.handles.iter().map(value).collect();
        let outcome = self.oracle.outcome(&values).expect("the values are in their domains");
        assert!(self.oracle.is_feasible(outcome), "{values:?} break a required constraint");
        assert_eq!(self.places(solution.relaxed()), self.oracle.broken(outcome));
        let costs = self.oracle.costs(outcome);
        for level in (0..6).chain(costs.keys().copied()) {
            assert_eq!(i128::from(solution.cost(level)), *costs.get(&level).unwrap_or(&0));
        }
        outcome.clone()
    }

    /// Solves, and checks that the answer is optimal and steady. `None` if there is no solution.
    pub fn solve(&mut self) -> Option<(Solution, Outcome)> {
        let best = self.oracle.best(self.ranking);
        let solution = match self.solver.solve() {
            Err(Error::Infeasible(conflict)) => {
                assert_eq!(best, None, "it is not infeasible");
                let members = self.places(conflict.constraints());
                assert!(members.iter().all(|&place| self.oracle.wishes[place].level == 0));
                assert!(!self.allows(&members, None, None), "{conflict} is no contradiction");
                return None;
            }
            outcome => outcome.unwrap(),
        };
        assert!(self.solver.finds().all(|(search, _)| search != "a panic"));
        self.plan = Some(solution.clone());
        let outcome = self.judge(&solution);
        assert_eq!(Some(self.oracle.rank(self.ranking, &outcome)), best);
        assert!(solution.is_optimal(), "the optimum is not proved");

        let previous = self.previous.replace(outcome.values.clone());
        if let Some(old) = previous.and_then(|values| self.oracle.outcome(&values))
            && self.oracle.is_feasible(old)
            && Some(self.oracle.rank(self.ranking, old)) == best
        {
            assert_eq!(outcome.values, old.values, "the last solution was still optimal");
        }
        Some((solution, outcome))
    }

    /// Whether `subject` can hold with the wishes at `places`, each objective being no worse than
    /// in `held`.
    pub fn allows(&self, places: &[usize], subject: Option<&Expr>, held: Option<&Outcome>) -> bool {
        let most = |place: usize| match self.oracle.wishes[place].goal {
            Goal::Hold => 0,
            Goal::Minimize | Goal::Maximize => held.expect("there is a solution").penalties[place],
        };
        self.oracle.outcomes.iter().any(|outcome| {
            places.iter().all(|&place| outcome.penalties[place] <= most(place))
                && subject.is_none_or(|subject| subject.holds(&outcome.values))
        })
    }
}

fn mistake(outcome: Result<(), Error>) -> Mistake {
    match outcome {
        Err(Error::Invalid { mistake, .. }) => mistake,
        other => panic!("{other:?} is not a refusal"),
    }
}
