use fastrand::Rng;

use super::rows::GuardedRow;
use super::{cliques, count, find_cut};
use crate::budget::Budget;
use crate::deductions::{Atom, Point, Signature, State, Sum, Variable};
use crate::propagators::{Binary, Linear, Relation};
use crate::store::{Lemma, Origin, Store};

const FLAGS: usize = 7;

#[test]
fn a_cut_holds_wherever_the_constraints_in_its_signature_do() {
    let (mut random, mut budget) = (Rng::with_seed(0), Budget::new(None, None, None));
    let (mut cuts, mut joined) = (0, 0);
    for _ in 0..300 {
        let mut store = Store::default();
        let variables = [(); FLAGS].map(|()| store.new_small([0, 1].into(), 0b11, 0));
        let mut flags = variables.map(|variable| Atom::within(variable, 0b10));
        let mut sources = Vec::new();
        for bit in 0..12 {
            random.shuffle(&mut flags);
            let total = |count: usize, weight: &mut dyn FnMut() -> i128| {
                flags[..count]
                    .iter()
                    .fold(Sum::default(), |sum, &flag| sum + Sum::from(flag) * weight())
            };
            let sum = match bit {
                0 => -total(FLAGS - 1, &mut || 1) + 2,
                1..4 => total(4, &mut || random.i128(-5..6)) + 1,
                _ => total(random.usize(2..4), &mut || 1) - 1,
            };
            let sum = sum.normal(store.domains());
            let guard = if bit == 1 { flags[FLAGS - 1] } else { Atom::TRUE };
            let linear = Linear::new(store.domains(), guard, &sum.terms, -sum.constant);
            sources.push(store.post(linear, Origin::Required { slot: bit, number: bit }));
        }
        let mut rows: Vec<_> =
            sources.iter().filter_map(|&source| GuardedRow::of(&store, source)).collect();
        let cliques = cliques::find(store.domains(), &rows, &mut budget);
        let mut learned: Vec<(Sum, Signature)> =
            cliques.iter().map(|clique| (clique.sum.clone(), clique.signature)).collect();
        joined += cliques.len();
        rows.extend(cliques);
        if let Some(Lemma::Cut(sum, signature, _)) =
            find_cut(&store, &rows, FLAGS, &mut budget).unwrap()
        {
            cuts += 1;
            learned.push((sum, signature));
        }

        let mut positions = vec![0; store.domains().variable_count()];
        for bits in 0..1 << FLAGS {
            for (place, variable) in variables.iter().enumerate() {
                positions[variable.index()] = bits >> place & 1;
            }
            let point = Point::at(store.domains(), &positions);
            for (sum, signature) in &learned {
                let mut premises =
                    sources.iter().filter(|&&source| store.signature(source).meets(*signature));
                assert!(
                    sum.value(&point) <= 0 || premises.any(|&source| !store.holds(source, &point))
                );
            }
        }
    }
    assert!(cuts >= 50 && joined >= 50, "{cuts} cuts and {joined} cliques");
}

/// Variables that mostly differ, some under guards, beside sums of their values and counts of each.
fn crowded(random: &mut Rng) -> (Store, Vec<Variable>) {
    let mut store = Store::default();
    let values = random.usize(3..5);
    let mut variables = Vec::new();
    for size in [values, values, values, values, values, 2, 2] {
        let list = (0..size as i64).collect();
        variables.push(store.new_small(list, (1 << size) - 1, 0));
    }
    let (crowd, switches) = variables.split_at(5);
    let guards = [switches[0], switches[1], crowd[0]].map(|it| Atom::within(it, !1));
    let mut numbers = (0..).map(|number| Origin::Required { slot: number, number });
    let density = [0.0, 0.7, 1.0][random.usize(..3)];
    for variables in (0..5).flat_map(|b| (0..b).map(move |a| [crowd[a], crowd[b]])) {
        let rows: Vec<u64> = (0..values).map(|at| (1 << values) - 1 - (1 << at)).collect();
        let guard = guards.get(random.usize(..12)).copied().unwrap_or(Atom::TRUE);
        if random.f64() < density {
            let relation = Relation::new(&rows, values).into();
            store.post(Binary { guard, variables, relation }, numbers.next().unwrap());
        }
    }
    let weighted = crowd.iter().map(|&it| Sum::of(store.domains(), it) * random.i128(-1..4));
    let mut sums = vec![weighted.fold(Sum::default(), |sum, it| sum + it) - 6];
    for value in (1..values).filter(|_| density < 1.0) {
        let takers = crowd.iter().map(|&it| Atom::within(it, 1 << value));
        sums.push(takers.fold(Sum::from(-random.i128(1..3)), |sum, it| sum + it));
    }
    for sum in sums {
        let sum = sum.normal(store.domains());
        let linear = Linear::new(store.domains(), Atom::TRUE, &sum.terms, -sum.constant);
        store.post(linear, numbers.next().unwrap());
    }
    for &variable in variables.iter().filter(|_| random.f64() < 0.8) {
        store.assume(Atom::within(variable, !1), 0);
    }
    _ = store.propagate(&mut Budget::new(None, None, None));
    (store, variables)
}

#[test]
fn a_lemma_on_values_holds_without_the_assumptions_and_the_constraints_outside_its_signature() {
    let (mut random, mut cuts, mut nogoods) = (Rng::with_seed(0), 0, 0);
    for _ in 0..150 {
        let (store, variables) = crowded(&mut random);
        let mut sources: Vec<_> = store.sources().collect();
        sources.retain(|&source| matches!(store.origin(source), Origin::Required { .. }));
        let lemmas = count(&store, &sources, &mut Budget::new(Some(50_000), None, None));
        let sizes = || variables.iter().map(|&it| store.domains().values(it).len());
        let mut positions = vec![0; store.domains().variable_count()];
        for mut digits in 0..sizes().product::<usize>() * usize::from(!lemmas.is_empty()) {
            for (variable, size) in variables.iter().zip(sizes()) {
                (positions[variable.index()], digits) = ((digits % size) as i64, digits / size);
            }
            let point = Point::at(store.domains(), &positions);
            for lemma in &lemmas {
                let (holds, signature) = match lemma {
                    Lemma::Cut(sum, signature, _) => (sum.value(&point) <= 0, signature),
                    Lemma::Nogood(atoms, signature) => {
                        (atoms.iter().any(|&it| point.holds(it)), signature)
                    }
                };
                let mut premises =
                    sources.iter().filter(|&&it| store.signature(it).meets(*signature));
                assert!(holds || premises.any(|&source| !store.holds(source, &point)));
            }
        }
        cuts += usize::from(lemmas.iter().any(|it| matches!(it, Lemma::Cut(..))));
        nogoods += usize::from(lemmas.iter().any(|it| matches!(it, Lemma::Nogood(..))));
    }
    assert!(cuts >= 30 && nogoods >= 3, "{cuts} with cuts and {nogoods} with nogoods");
}
