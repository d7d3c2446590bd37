use fastrand::Rng;

use super::{cliques, find_cut, row};
use crate::budget::Budget;
use crate::deductions::{Atom, Point, Signature, Sum};
use crate::propagators::Linear;
use crate::store::{Origin, Store};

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
        let mut rows: Vec<_> = sources.iter().filter_map(|&source| row(&store, source)).collect();
        let cliques = cliques::find(store.domains(), &rows, &mut budget);
        let mut learned: Vec<(Sum, Signature)> =
            cliques.iter().map(|clique| (clique.sum.clone(), clique.signature)).collect();
        joined += cliques.len();
        rows.extend(cliques);
        let cut = find_cut(&store, &rows, &mut budget).unwrap();
        cuts += usize::from(cut.is_some());
        learned.extend(cut);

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
