//! The right answers, by trying every assignment.

use std::collections::BTreeMap;

use super::syntax::Expr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Hold,
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ranking {
    Weighted,
    Ordered,
}

/// A constraint or an objective. Level 0 is required.
#[derive(Clone, Debug)]
pub struct Wish {
    pub goal: Goal,
    pub expr: Expr,
    pub level: u32,
    pub weight: u64,
}

impl Wish {
    pub fn required(expr: Expr) -> Self {
        Self { goal: Goal::Hold, expr, level: 0, weight: 1 }
    }

    /// What it costs at weight 1.
    pub fn penalty(&self, values: &[i64]) -> i128 {
        let value = self.expr.value(values).expect("an accepted objective always has a value");
        match self.goal {
            Goal::Hold => 1 - value,
            Goal::Minimize => value,
            Goal::Maximize => -value,
        }
    }
}

/// An assignment, and the penalty of each wish under it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub values: Vec<i64>,
    pub penalties: Vec<i128>,
}

/// Wishes come oldest first, and are known by their places.
#[derive(Clone, Debug)]
pub struct Oracle {
    pub domains: Vec<Vec<i64>>,
    pub wishes: Vec<Wish>,
    pub outcomes: Vec<Outcome>,
}

impl Oracle {
    pub fn new() -> Self {
        let empty = Outcome { values: Vec::new(), penalties: Vec::new() };
        Self { domains: Vec::new(), wishes: Vec::new(), outcomes: vec![empty] }
    }

    pub fn declare(&mut self, domain: Vec<i64>) {
        let extend = |outcome: &Outcome, value: &i64| Outcome {
            values: [&outcome.values[..], &[*value]].concat(),
            penalties: outcome.penalties.clone(),
        };
        let outcomes = self.outcomes.iter();
        self.outcomes = outcomes.flat_map(|old| domain.iter().map(|v| extend(old, v))).collect();
        self.domains.push(domain);
    }

    pub fn redeclare(&mut self, var: usize, domain: Vec<i64>) {
        let Self { mut domains, wishes, .. } = std::mem::replace(self, Self::new());
        domains[var] = domain;
        domains.into_iter().for_each(|domain| self.declare(domain));
        wishes.into_iter().for_each(|wish| self.add(wish));
    }

    pub fn replace(&mut self, place: usize, wish: Wish) {
        for outcome in &mut self.outcomes {
            outcome.penalties[place] = wish.penalty(&outcome.values);
        }
        self.wishes[place] = wish;
    }

    pub fn add(&mut self, wish: Wish) {
        for outcome in &mut self.outcomes {
            outcome.penalties.push(wish.penalty(&outcome.values));
        }
        self.wishes.push(wish);
    }

    pub fn remove(&mut self, place: usize) {
        for outcome in &mut self.outcomes {
            outcome.penalties.remove(place);
        }
        self.wishes.remove(place);
    }

    pub fn outcome(&self, values: &[i64]) -> Option<&Outcome> {
        self.outcomes.iter().find(|outcome| outcome.values == values)
    }

    /// The places of the wishes that pass `test`.
    pub fn places(&self, test: impl Fn(&Wish) -> bool) -> Vec<usize> {
        (0..self.wishes.len()).filter(|&place| test(&self.wishes[place])).collect()
    }

    pub fn is_feasible(&self, outcome: &Outcome) -> bool {
        self.wishes.iter().zip(&outcome.penalties).all(|(wish, &paid)| wish.level > 0 || paid == 0)
    }

    pub fn feasible(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter().filter(|outcome| self.is_feasible(outcome))
    }

    pub fn broken(&self, outcome: &Outcome) -> Vec<usize> {
        let mut places = self.places(|wish| wish.goal == Goal::Hold);
        places.retain(|&place| outcome.penalties[place] > 0);
        places
    }

    /// The cost of each level that is in use.
    pub fn costs(&self, outcome: &Outcome) -> BTreeMap<u32, i128> {
        let mut costs = BTreeMap::new();
        for (wish, penalty) in self.wishes.iter().zip(&outcome.penalties) {
            if wish.level > 0 {
                *costs.entry(wish.level).or_default() += i128::from(wish.weight) * penalty;
            }
        }
        costs
    }

    /// What `ranking` minimises, lexicographically.
    pub fn rank(&self, ranking: Ranking, outcome: &Outcome) -> Vec<i128> {
        if ranking == Ranking::Weighted {
            return self.costs(outcome).into_values().collect();
        }
        let mut places = self.places(|wish| wish.level > 0);
        places.sort_by_key(|&place| self.wishes[place].level);
        places.into_iter().map(|place| outcome.penalties[place]).collect()
    }

    pub fn best(&self, ranking: Ranking) -> Option<Vec<i128>> {
        self.feasible().map(|outcome| self.rank(ranking, outcome)).min()
    }
}
