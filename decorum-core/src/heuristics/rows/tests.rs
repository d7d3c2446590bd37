//! Random problems of a few short rows, in each way of writing them, held against their formulas.

use fastrand::Rng;

use super::RowSearch;
use crate::analysis::Analysis;
use crate::analysis::rows::BANNED;
use crate::budget::Budget;
use crate::invariants::tests::from_nothing;
use crate::model::{Evaluator, Ranking};
use crate::{
    Automaton, Condition, Constraint, Solver, Term, Var, all, all_different, any, apply,
    cardinality, count, group, max, regular, sum,
};

const ROWS: usize = 3;
const CELLS: usize = 7;
const OPTIONS: i64 = 3;

struct Model {
    solver: Solver,
    random: Rng,
    /// By row and cell: its variable, or one of 0 or 1 for each option.
    cells: Vec<Vec<Vec<Var<i64>>>>,
}

impl Model {
    fn new(seed: u64, has_rest: bool) -> Self {
        let (mut solver, mut cells) = (Solver::new(), vec![vec![Vec::new(); CELLS]; ROWS]);
        for at in 0..ROWS * CELLS {
            let (row, cell) = if seed.is_multiple_of(2) {
                (at / CELLS, at % CELLS)
            } else {
                (at % ROWS, at / ROWS)
            };
            cells[row][cell] = if seed.is_multiple_of(3) {
                let flags = solver.vars("flag", OPTIONS as usize, 0..=1).unwrap();
                solver.add(sum(&flags).eq(1)).unwrap();
                flags
            } else {
                vec![solver.var("x", 0..OPTIONS).unwrap()]
            };
        }
        let mut model = Self { solver, random: Rng::with_seed(seed), cells };
        for row in 0..ROWS {
            for cell in 1..CELLS {
                let is_backward = all([model.is(row, cell - 1, 2), model.is(row, cell, 1)]);
                model.add(!is_backward, row != 0);
            }
            (0..2).for_each(|_| model.add_own_rule(row));
        }
        (0..CELLS).for_each(|cell| model.add_link(cell));
        if has_rest {
            model.add_rest();
        }
        model
    }

    fn is(&self, row: usize, cell: usize, option: i64) -> Condition {
        match &self.cells[row][cell][..] {
            [own] => own.eq(option),
            flags => flags[option as usize].eq(1),
        }
    }

    fn value(&self, row: usize, cell: usize) -> Term {
        match &self.cells[row][cell][..] {
            [own] => (*own).into(),
            flags => sum((0_i64..).zip(flags).map(|(option, flag)| flag * option)),
        }
    }

    fn add(&mut self, condition: Condition, is_required: bool) {
        let wish = Constraint::new(condition);
        let weight = self.random.i64(1..9);
        self.solver.add(if is_required { wish } else { wish.pref(1).weight(weight) }).unwrap();
    }

    fn minimize(&mut self, term: Term) {
        let cost = if self.random.u8(..4) == 0 {
            Constraint::maximize(-term)
        } else {
            Constraint::minimize(term)
        };
        self.solver.add(cost.pref(1).weight(self.random.i64(1..5))).unwrap();
    }

    fn add_own_rule(&mut self, row: usize) {
        let (option, is_required, limit) =
            (self.random.i64(0..OPTIONS), self.random.bool(), self.random.i64(2..5));
        let tests = Vec::from_iter((0..CELLS).map(|cell| self.is(row, cell, option)));
        let values = Vec::from_iter((0..CELLS).map(|cell| self.value(row, cell)));
        let singles =
            Vec::from_iter(self.cells[row].iter().filter(|it| it.len() == 1).map(|it| it[0]));
        match self.random.u8(..10) {
            0 => tests.windows(3).for_each(|it| self.add(!all(it), is_required)),
            1 => self.add(count(&tests).le(limit), is_required),
            2 => self.add(all([sum(&values).ge(limit), sum(&values).le(limit + 3)]), true),
            3 => self.add(count(tests.chunks(2).map(any)).le(2), is_required),
            4 => self.minimize((sum(&values) - 2 * limit).abs()),
            5 => values.windows(2).for_each(|it| self.minimize((&it[0] - &it[1]).abs())),
            6 => {
                let total = self.solver.var("total", 1..=limit).unwrap();
                self.add(total.eq(count(&tests)), true);
                self.minimize(total * total);
            }
            7 if !singles.is_empty() => {
                let steps = [(0, 0, 0), (0, 1, 1), (0, 2, 0), (1, 1, 2), (2, 0, 0), (2, 2, 1)];
                self.add(regular(&singles, &Automaton::new(0, steps, [0, 2])), true);
            }
            8 if !singles.is_empty() => {
                self.add(cardinality(&singles, [(option, 1..=limit as usize)]), true)
            }
            9 if !singles.is_empty() => singles
                .windows(3)
                .for_each(|it| self.minimize(apply(it, |it| (it[0] * it[1] - it[2]).abs()))),
            _ => tests.into_iter().step_by(2).for_each(|it| self.add(it, false)),
        }
    }

    fn add_link(&mut self, cell: usize) {
        let (option, need) = (self.random.i64(0..OPTIONS), self.random.i64(1..3));
        let values = Vec::from_iter((0..ROWS).map(|row| self.value(row, cell)));
        let present = count((0..ROWS).map(|row| self.is(row, cell, option)));
        match self.random.u8(..6) {
            0 => self.add(present.ge(1), true),
            1 => self.add(present.eq(need), false),
            2 => self.minimize((sum(&values) - 3).pow(2)),
            3 if self.cells[0][0].len() == 1 => self.add(all_different(&values[..2]), true),
            4 if self.cells[0][0].len() == 1 => {
                let by_option = group(self.cells.iter().map(|row| row[cell][0]).enumerate());
                self.minimize((by_option.of(option).sum(|&row| row + 1) - 3).abs());
            }
            _ => self.minimize((need - present).max(0)),
        }
    }

    fn add_rest(&mut self) {
        self.minimize(max((0..ROWS).map(|row| self.value(row, 0) + self.value(row, CELLS - 1))));
        let is_required = self.random.bool();
        self.add((self.value(0, 1) * self.value(1, 2)).ne(2), is_required);
    }

    fn search(&self) -> Option<RowSearch> {
        let (problem, mut budget) = (self.solver.problem(), Budget::new(None, None, None));
        let structure = Analysis::default().follow(problem, &mut budget).ok()??;
        let mut search =
            RowSearch::new(problem, &structure, Ranking::Weighted, &mut budget).ok()??;
        search.start_from(self.start().values(), false);
        Some(search)
    }

    fn start(&self) -> Evaluator {
        let mut start = Evaluator::default();
        start.follow(self.solver.problem(), Ranking::Weighted);
        start
    }

    /// The cost of the search's best options, if the formulas take them for a plan.
    fn judge(&self, search: &mut RowSearch) -> Option<Option<f64>> {
        let mut values = Vec::from_iter(self.start().values().iter().copied());
        search.take_best()?.into_iter().for_each(|(var, value)| values[var as usize] = value);
        let (holds, costs) = from_nothing(self.solver.problem(), Ranking::Weighted, &values);
        Some(holds.then(|| costs.into_values().map(|it| it as f64).sum()))
    }
}

#[test]
fn rows_and_links_say_what_the_formulas_do() {
    let (mut whole, mut plans, mut others) = (0, 0, 0);
    for seed in 0..150 {
        let mut model = Model::new(seed, false);
        let Some(mut search) = model.search().filter(|it| it.whole_size() > 0) else { continue };
        let (parts, mut offset) = (search.parts.clone(), None);
        let Ok(plan) = model.solver.solve() else { continue };
        let value = |var: u32| {
            let handle = model.cells.iter().flatten().flatten().find(|it| it.id().index() == var);
            plan.value(*handle.unwrap())
        };
        let options = |row: &crate::analysis::rows::Row| {
            Vec::from_iter(row.cells.iter().map(|it| it.decision.value(value) as u8))
        };
        let mut last = Vec::from_iter(parts.rows.iter().map(options));
        // A walk among the plans, from the best, which also looks at what lies beside them.
        for _ in 0..60 {
            let mut rows = last.clone();
            for _ in 0..model.random.u8(..3) {
                let row = &mut rows[model.random.usize(..last.len())];
                let cell = model.random.usize(..row.len());
                row[cell] = model.random.u8(..OPTIONS as u8);
            }
            let (mut links, mut cost) = (super::Links::new(&parts), 0.0);
            for ((row, path), options) in parts.rows.iter().zip(&mut search.paths).zip(&rows) {
                path.options.clone_from(options);
                path.trace(row);
                links.count(&parts, &row.cells, options, 1);
                cost += path.cost;
            }
            let cost = Some(cost + links.cost(&parts)).filter(|&it| it < f64::from(BANNED) / 2.0);
            (search.best, search.has_news) = (Some((0.0, rows.clone())), true);
            let truth = model.judge(&mut search).unwrap();
            // A defined variable is kept within its domain, and its equation is then broken.
            assert_eq!(cost.is_some(), truth.is_some(), "seed {seed}: {rows:?}");
            let Some((cost, truth)) = cost.zip(truth) else {
                others += 1;
                continue;
            };
            let own = cost / f64::from(parts.factors[0].1) - truth;
            assert!((own - *offset.get_or_insert(own)).abs() < 0.01, "seed {seed}: {rows:?}");
            (last, plans) = (rows, plans + 1);
        }
        whole += 1;
    }
    assert!(whole >= 100 && plans >= 2000 && others >= 1000, "{whole}, {plans}, {others}");
}

#[test]
fn the_search_finds_only_plans_and_mostly_the_best() {
    let (mut feasible, mut found, mut optimal) = (0, 0, 0);
    for seed in 0..100 {
        let mut model = Model::new(seed, seed % 5 == 0);
        let Some(mut search) = model.search() else { continue };
        let (mut budget, mut best) = (Budget::new(Some(60_000), None, None), None);
        while budget.check().is_ok() && !search.is_stuck() {
            search.advance(&mut budget);
            if let Some(cost) = model.judge(&mut search) {
                assert!(
                    cost.is_some() && best.is_none_or(|best| cost <= Some(best)),
                    "seed {seed}"
                );
                best = cost;
            }
        }
        let least = model.solver.solve().ok().map(|it| it.cost(1) as f64);
        feasible += usize::from(least.is_some());
        found += usize::from(best.is_some());
        optimal += usize::from(least.is_some() && best == least);
    }
    assert!(
        feasible >= 70 && 100 * found >= 90 * feasible && 100 * optimal >= 75 * feasible,
        "{optimal}, {found}, {feasible}"
    );
}

#[test]
fn neighbours_that_clash_by_chance_make_no_rows() {
    let (mut solver, mut random) = (Solver::new(), Rng::with_seed(1));
    let slot = solver.vars("slot", 100, 0..30_i64).unwrap();
    for (a, b) in (0..100).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| random.u8(..8) > 0)
    {
        solver.add(Constraint::new(slot[a].ne(slot[b])).pref(1)).unwrap();
    }
    let (problem, mut budget) = (solver.problem(), Budget::new(None, None, None));
    let structure = Analysis::default().follow(problem, &mut budget).unwrap().unwrap();
    let start = budget.spent();
    assert!(RowSearch::new(problem, &structure, Ranking::Weighted, &mut budget).unwrap().is_none());
    assert!(budget.spent() - start < problem.size());
}

/// Each row that is on covers all but a few units of the demand, at a price on the weaker level.
#[test]
fn a_unit_of_a_stronger_level_outweighs_a_step_of_a_weaker() {
    let mut model = Model { solver: Solver::new(), random: Rng::with_seed(0), cells: Vec::new() };
    let on = [(); ROWS].map(|()| model.solver.vars("on", CELLS, 0..=1_i64).unwrap());
    for row in &on {
        row.windows(3).for_each(|it| model.add(sum(it).ge(1), true));
        model.solver.add(Constraint::minimize(sum(row)).pref(2)).unwrap();
    }
    for cell in 0..CELLS {
        let supply = sum((100_i64..).zip(&on).map(|(power, row)| row[cell] * power));
        model.solver.add(Constraint::minimize((103 - supply).max(0)).pref(1)).unwrap();
    }
    let (mut search, mut budget) = (model.search().unwrap(), Budget::new(Some(60_000), None, None));
    while budget.check().is_ok() {
        search.advance(&mut budget);
    }
    assert_eq!(model.judge(&mut search), Some(Some(2.0 * CELLS as f64)));
}
