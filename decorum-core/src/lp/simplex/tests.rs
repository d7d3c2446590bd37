use fastrand::Rng;

use super::{LpStatus, Simplex, Sparse};
use crate::budget::Budget;

const COLUMNS: usize = 40;

type Bounds = (f64, f64);

/// The least that the costs plus the rows' multiples can be. By duality no solution costs less.
fn dual_bound(
    simplex: &Simplex,
    costs: &[f64],
    bounds: &[Bounds],
    rows: &[(Sparse, Bounds)],
) -> f64 {
    let (mut reduced, mut constant) = (costs.to_vec(), 0.0);
    for (row, multiplier) in simplex.multipliers() {
        let (entries, (low, high)) = &rows[row];
        entries.iter().for_each(|&(column, entry)| reduced[column as usize] += multiplier * entry);
        constant -= multiplier * if multiplier > 0.0 { high } else { low };
    }
    let least = |(cost, (low, high)): (&f64, &Bounds)| (cost * low).min(cost * high);
    constant + reduced.iter().zip(bounds).map(least).sum::<f64>()
}

#[test]
fn each_verdict_comes_with_its_proof_while_rows_and_bounds_change() {
    let (mut random, mut budget) = (Rng::with_seed(0), Budget::new(None, None, None));
    let (mut optimal, mut infeasible) = (0, 0);
    for _ in 0..40 {
        let costs: Vec<f64> = (0..COLUMNS).map(|_| 20.0 * random.f64() - 10.0).collect();
        let mut bounds = vec![(0.0, 4.0); COLUMNS];
        let mut simplex = Simplex::new(costs.iter().copied().zip(bounds.clone()));
        let mut rows = Vec::new();
        for round in 0..25 {
            for _ in 0..3 {
                let columns = [0, 1, 2, 3, 4, 5].map(|band| 6 * random.u32(..6) + band + round % 5);
                let entries: Sparse =
                    columns.iter().map(|&it| (it, random.i32(-3..4).into())).collect();
                let middle: f64 = entries.iter().map(|entry| 2.0 * entry.1).sum();
                let range =
                    (middle - f64::from(random.u8(..4)), middle + f64::from(random.u8(..4)));
                simplex.add_row(entries.clone(), range);
                rows.push((entries, range));
            }
            let (column, low) = (random.usize(..COLUMNS), random.u8(..=4));
            bounds[column] = (low.into(), random.u8(low..=4).into());
            simplex.set_bounds(column, bounds[column]);

            if simplex.solve(f64::INFINITY, &mut budget) == Ok(LpStatus::Infeasible) {
                assert!(dual_bound(&simplex, &[0.0; COLUMNS], &bounds, &rows) > 1e-7);
                infeasible += 1;
                continue;
            }
            let values: Vec<_> = simplex.values().collect();
            let is_within =
                |value: f64, (low, high): Bounds| (low - 1e-5..high + 1e-5).contains(&value);
            assert!(values.iter().zip(&bounds).all(|(&value, &bounds)| is_within(value, bounds)));
            for (entries, range) in &rows {
                assert!(is_within(
                    entries.iter().map(|it| it.1 * values[it.0 as usize]).sum(),
                    *range
                ));
            }
            assert!((simplex.cost() - dual_bound(&simplex, &costs, &bounds, &rows)).abs() < 1e-4);
            optimal += 1;
            if round % 10 == 9 {
                let mut is_dropped = simplex.drop_slack_rows().into_iter();
                rows.retain(|_| is_dropped.next() == Some(false));
            }
        }
    }
    assert!(optimal >= 300 && infeasible >= 100, "{optimal} optimal, {infeasible} infeasible");
}
