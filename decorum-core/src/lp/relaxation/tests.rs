//! Small random programs, each held against all its points.

use fastrand::Rng;

use super::certificate::Certificate;
use super::cuts;
use super::pool::Pool;
use super::program::{LpRow, Program};
use crate::budget::Budget;
use crate::deductions::{Amount, Atom, Point, State, Sum, Variable, View};
use crate::lp::simplex::LpStatus;
use crate::store::Store;

/// Five 0/1 variables, one of three values and a wide one, under some inequalities.
struct Case {
    store: Store,
    variables: Vec<Variable>,
    inequalities: Vec<(Atom, Sum)>,
    cost: Sum,
}

impl Case {
    fn new(random: &mut Rng) -> Self {
        let mut store = Store::default();
        let mut variables = [(); 5].map(|()| store.new_small([0, 1].into(), 0b11, 0)).to_vec();
        variables.extend([store.new_small([1, 2, 4].into(), 0b111, 0), store.new_wide(-1, 2, 0)]);
        let domains = store.domains();
        let mut amounts: Vec<Amount> =
            variables.iter().map(|&it| View::of(domains, it).amount).collect();
        let flags = [Atom::within(variables[5], 0b101), domains.at_most(variables[6], 0)];
        amounts.extend(flags.map(Amount::Flag).into_iter().take(random.usize(..=2)));
        let mut sum = |length: usize, heaviest: i128| {
            random.shuffle(&mut amounts);
            let terms =
                amounts[..length].iter().map(|&it| (random.i128(-heaviest / 2..=heaviest), it));
            let mut sum = Sum { terms: terms.collect(), constant: 0 }.normal(domains);
            sum.constant = -(sum.max(domains) - sum.constant + 1) / 2;
            sum
        };
        let guard = Atom::within(variables[0], 0b10);
        let mut inequalities = vec![(Atom::TRUE, sum(6, 9)), (guard, sum(4, 3))];
        inequalities.extend([2, 2, 3, 3, 4].map(|length| (Atom::TRUE, sum(length, 1))));
        Self { cost: sum(7, 20), store, variables, inequalities }
    }

    fn read(&self, budget: &mut Budget) -> (Program, Vec<LpRow>) {
        Program::read(self.store.domains(), self.inequalities.clone(), &self.cost, budget).unwrap()
    }

    fn each_solution(&self, mut visit: impl FnMut(&Point)) {
        let mut positions = vec![0; self.store.domains().variable_count()];
        for number in 0..32 * 3 * 4 {
            let bits =
                (0..5).map(|bit| number >> bit & 1).chain([number / 32 % 3, number / 96 - 1]);
            self.variables
                .iter()
                .zip(bits)
                .for_each(|(it, position)| positions[it.index()] = position);
            let point = Point::at(self.store.domains(), &positions);
            let holds = |(guard, sum): &(Atom, Sum)| !point.holds(*guard) || sum.value(&point) <= 0;
            if self.inequalities.iter().all(holds) {
                visit(&point);
            }
        }
    }
}

#[test]
fn every_row_and_every_cut_holds_at_every_solution() {
    let (mut random, mut budget) = (Rng::with_seed(0), Budget::new(None, None, None));
    let mut cut_count = 0;
    for _ in 0..1200 {
        let case = Case::new(&mut random);
        let (program, rows) = case.read(&mut budget);
        let mut pool = Pool::new(&program, rows);
        for _ in 0..3 {
            if pool.solve(f64::INFINITY, &mut budget) == Ok(LpStatus::Optimal) {
                let cuts = cuts::find(&program, &pool, &mut budget).unwrap();
                cut_count += cuts.len();
                pool.add_cuts(cuts);
            }
        }
        case.each_solution(|point| {
            let values: Vec<f64> = program
                .columns
                .iter()
                .map(|it| (it.amount.least(point) - it.origin) as f64)
                .collect();
            for row in pool.rows() {
                assert!((row.low..=row.high).contains(&(row.value(&values) as i64)), "{row:?}");
            }
            let cost =
                program.cost.1.iter().map(|&(at, it)| i128::from(it) * values[at as usize] as i128);
            assert_eq!(program.cost.0 + cost.sum::<i128>(), case.cost.value(point));
        });
    }
    assert!(cut_count >= 500, "{cut_count} cuts");
}

#[test]
fn a_deduction_follows_from_its_reason_whatever_the_multipliers() {
    let (mut random, mut budget) = (Rng::with_seed(1), Budget::new(None, None, None));
    let (mut prunings, mut conflicts) = (0, 0);
    for _ in 0..1500 {
        let mut case = Case::new(&mut random);
        let (program, rows) = case.read(&mut budget);
        case.store.open_level();
        for _ in 0..3 {
            let amount = random.choice(&program.columns).unwrap().amount;
            case.store.decide(amount.at_most(case.store.domains(), 0).signed(random.bool()));
        }
        let multiples: Vec<_> =
            rows.iter().map(|row| (row, (3.0 * random.f64() - 1.5).powi(3))).collect();
        let limit = random.bool().then(|| random.i128(-30..0));
        let domains = case.store.domains();
        let certificate = Certificate::new(domains, &program, &multiples, limit);
        let (atoms, reason) = certificate.deductions(domains);
        assert!(reason.iter().all(|&atom| domains.holds(atom)));
        conflicts += usize::from(atoms == [Atom::FALSE]);
        prunings += usize::from(atoms.iter().any(|&atom| atom != Atom::FALSE));
        case.each_solution(|point| {
            let all_hold = |atoms: &[Atom]| atoms.iter().all(|&atom| point.holds(atom));
            if limit.is_none_or(|limit| case.cost.value(point) <= limit) {
                assert!(!all_hold(&reason) || all_hold(&atoms));
            }
        });
    }
    assert!(prunings >= 200 && conflicts >= 50, "{prunings} prunings, {conflicts} conflicts");
}
