//! Solves equations over the integers, and restates their variables in terms of the solutions.
//!
//! `499a + 999b + 1499c = 500000` has few solutions, far apart, and neither bounds nor the linear
//! relaxation can tell where. Each is one solution plus whole multiples of a few short vectors. These
//! multiples become variables, and a search on them meets no point that the equations rule out.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lattice::{Lattice, TooHard};
use crate::budget::{Budget, Stopped};
use crate::deductions::{Amount, Atom, Domains, State, Sum, Variable};
use crate::model::Interval;
use crate::propagators::Linear;
use crate::sorting::Arrange;
use crate::store::{Origin, Store};

/// The most columns of equations that are solved together, and the most work on all equations.
const MOST_COLUMNS: usize = 256;
const MOST_WORK: u64 = 4_000_000;

/// A restated column is a sum of terms that are each below this.
const LARGEST_TERM: i128 = 1 << 100;

/// `terms + slack = total`, with a slack between 0 and `gap`. Each amount counts from its present least.
#[derive(Clone)]
struct Equation {
    terms: Vec<(i128, Amount)>,
    total: i128,
    gap: i128,
    /// The places of the inequalities that say so.
    stated_by: Vec<usize>,
}

/// The solutions of some equations that are linked by their amounts.
struct Solutions {
    amounts: Vec<Amount>,
    lattice: Lattice,
    ranges: Vec<Interval>,
    /// The places of the inequalities that hold throughout the lattice.
    implied: Vec<usize>,
}

/// Restates the equations among the inequalities of a store that is at the base, and will lose no
/// constraint. In the list, the new inequalities replace those that they imply. It gives the new
/// variables, of which the later are the better to branch on. They are 0 at a likely solution.
pub(crate) fn eliminate(
    store: &mut Store,
    inequalities: &mut Vec<(Atom, Sum)>,
    budget: &mut Budget,
) -> Result<Vec<Variable>, Stopped> {
    let domains = store.domains();
    let systems = systems(without_loose(equations(domains, inequalities), domains));
    let solve_all = |budget: &mut Budget| {
        let solved = systems.iter().filter_map(|it| solve(it, domains, budget).ok());
        solved.collect::<Option<Vec<_>>>()
    };
    let solved = budget.despite_work_limit(|budget| budget.within(MOST_WORK, solve_all));
    let Some(solved) = solved else {
        store.add_clause(&[Atom::FALSE], Origin::Definition);
        return Ok(Vec::new());
    };
    if budget.is_interrupted() && !systems.is_empty() {
        return Err(Stopped);
    }
    let mut multiples = Vec::new();
    for Solutions { amounts, lattice, ranges, implied } in solved {
        let first = multiples.len();
        multiples.extend(ranges.iter().map(|it| store.new_wide(it.0 as i64, it.1 as i64, 0)));
        for (column, amount) in amounts.into_iter().enumerate() {
            let domains = store.domains();
            let constant = lattice.point[column] + i128::from(amount.least(domains));
            let steps = lattice.basis.iter().zip(&multiples[first..]);
            let steps = steps.map(|(vector, &it)| Sum::of(domains, it) * vector[column]);
            let sum = steps.fold(Sum { terms: vec![(-1, amount)], constant }, |sum, it| sum + it);
            for side in [sum.clone(), -sum] {
                let side = side.normal(store.domains());
                let linear = Linear::new(store.domains(), Atom::TRUE, &side.terms, -side.constant);
                store.post(linear, Origin::Definition);
                inequalities.push((Atom::TRUE, side));
            }
        }
        implied.into_iter().for_each(|place| inequalities[place].1 = Sum::default());
    }
    Ok(multiples)
}

fn width(amount: Amount, domains: &Domains) -> i128 {
    (amount.most(domains) - amount.least(domains)).into()
}

impl Equation {
    fn heaviest(&self) -> i128 {
        self.terms.iter().map(|term| term.0.abs()).max().unwrap_or(0)
    }
}

/// The sums that are bounded on both sides, and by less than one step of their heaviest term.
fn equations(domains: &Domains, inequalities: &[(Atom, Sum)]) -> Vec<Equation> {
    if inequalities.iter().all(|(_, sum)| sum.terms.iter().all(|term| term.0 == 1)) {
        return Vec::new();
    }
    let mut limits = BTreeMap::<_, [Option<(i128, usize)>; 2]>::new();
    for (place, (guard, sum)) in inequalities.iter().enumerate() {
        let mut terms = sum.terms.clone();
        terms.retain(|term| width(term.1, domains) > 0);
        if !domains.holds(*guard) || !(2..=MOST_COLUMNS).contains(&terms.len()) {
            continue;
        }
        // Of an amount and its complement, the lesser is the column.
        let mut limit = -sum.value(domains);
        for (weight, amount) in &mut terms {
            if amount.complement(domains) < *amount {
                limit -= *weight * width(*amount, domains);
                (*weight, *amount) = (-*weight, amount.complement(domains));
            }
        }
        terms.arrange_by_key(|term| term.1);
        let mut open = Sum { terms, constant: 0 };
        let (divisor, sign) = (open.divisor(), open.terms[0].0.signum());
        open.terms.iter_mut().for_each(|term| term.0 /= divisor * sign);
        let (side, new) = (usize::from(sign < 0), (limit.div_euclid(divisor), place));
        let known = &mut limits.entry(open.terms).or_default()[side];
        *known = Some(known.map_or(new, |old| old.min(new)));
    }
    let equation = |(terms, [above, below]): (_, [Option<(i128, usize)>; 2])| {
        let ((total, upper), (opposite, lower)) = (above?, below?);
        let gap = (total + opposite).max(0);
        let stated_by = if total + opposite == 0 { vec![upper, lower] } else { Vec::new() };
        Some(Equation { terms, total, gap, stated_by }).filter(|it| gap < it.heaviest())
    };
    limits.into_iter().filter_map(equation).collect()
}

/// Drops each equation that only computes a column of its own, such as a total, from the others.
fn without_loose(mut equations: Vec<Equation>, domains: &Domains) -> Vec<Equation> {
    let mut uses = FxHashMap::<Amount, u32>::default();
    equations.iter().flat_map(|it| &it.terms).for_each(|it| *uses.entry(it.1).or_default() += 1);
    // The second pass finds the totals that only a grand total has used.
    for _ in 0..2 {
        equations.retain(|equation| {
            let reach = |&(weight, it): &(i128, Amount)| weight.abs() * width(it, domains);
            let whole: i128 = equation.terms.iter().map(reach).sum();
            let is_loose = equation.terms.iter().any(|&(weight, amount)| {
                weight.abs() == 1 && uses[&amount] == 1 && 3 * width(amount, domains) >= whole
            });
            for term in equation.terms.iter().filter(|_| is_loose) {
                uses.entry(term.1).and_modify(|count| *count -= 1);
            }
            !is_loose
        });
    }
    equations
}

/// The groups of equations that amounts link, and that have some weight other than 1.
fn systems(equations: Vec<Equation>) -> Vec<Vec<Equation>> {
    let mut users = FxHashMap::<Amount, Vec<usize>>::default();
    for (index, equation) in equations.iter().enumerate() {
        equation.terms.iter().for_each(|term| users.entry(term.1).or_default().push(index));
    }
    let (mut systems, mut taken) = (Vec::new(), FxHashSet::default());
    for first in (0..equations.len()).filter(|&it| equations[it].heaviest() > 1) {
        let (mut open, mut system, mut columns) = (vec![first], Vec::new(), 0);
        while let Some(index) = open.pop() {
            if taken.insert(index) {
                let terms = equations[index].terms.iter();
                let linked = terms.filter_map(|term| users.remove(&term.1));
                open.extend(linked.inspect(|_| columns += 1).flatten());
                columns += usize::from(equations[index].gap > 0);
                system.push(equations[index].clone());
            }
        }
        systems.extend((1..=MOST_COLUMNS).contains(&columns).then_some(system));
    }
    systems
}

/// It is `None` if there is no solution. An equation that is too hard is left out.
fn solve(
    system: &[Equation],
    domains: &Domains,
    budget: &mut Budget,
) -> Result<Option<Solutions>, TooHard> {
    let mut amounts: Vec<_> = system.iter().flat_map(|it| &it.terms).map(|it| it.1).collect();
    amounts.arrange();
    amounts.dedup();
    let gaps = system.iter().map(|it| it.gap).filter(|&gap| gap > 0);
    let widths = amounts.iter().map(|&it| width(it, domains)).chain(gaps).collect();
    let (mut lattice, mut implied, mut slack) = (Lattice::new(widths), Vec::new(), amounts.len());
    let mut has_narrowed = false;
    for equation in system {
        let mut row = vec![0; lattice.point.len()];
        for &(weight, amount) in &equation.terms {
            row[amounts.partition_point(|&it| it < amount)] += weight;
        }
        if equation.gap > 0 {
            row[slack] = 1;
            slack += 1;
        }
        // Half of the work is kept for the rest.
        let allowance = budget.left() / 2;
        match budget.within(allowance, |it| lattice.clone().solve(&row, equation.total, it)) {
            Ok(None) => return Ok(None),
            Ok(Some(narrower)) => (lattice, has_narrowed) = (narrower, true),
            Err(TooHard) => break,
        }
        implied.extend(&equation.stated_by);
        if lattice.is_sparse() {
            break;
        }
    }
    lattice.centre(budget)?;
    let ranges = lattice.ranges(budget)?;
    if ranges.iter().any(|(low, high)| low > high) {
        return Ok(None);
    }
    let fits = |(vector, &(low, high)): (&Vec<i128>, &Interval)| {
        let reach = low.abs().max(high.abs()).max(1);
        reach <= i64::MAX.into() && vector.iter().all(|it| it.abs() < LARGEST_TERM / reach)
    };
    let is_of_use = has_narrowed && lattice.basis.iter().zip(&ranges).all(fits);
    is_of_use.then_some(Some(Solutions { amounts, lattice, ranges, implied })).ok_or(TooHard)
}
