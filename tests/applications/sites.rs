//! Warehouses for customers who live in towns: facility location, with a group and with a term for each pair.

use decorum::prelude::*;
use decorum::{Error, group};

const TOWNS: usize = 8;
const SITES: usize = 5 * TOWNS;
const CUSTOMERS: usize = 40 * TOWNS;
const OPENING: usize = 2000;

/// Each town has five sites, of which the middle one is the best.
fn cost(customer: usize, site: usize) -> usize {
    (200 * (customer % TOWNS) + customer / TOWNS).abs_diff(200 * (site / 5) + 10 * (site % 5))
}

/// The solver, each customer's site, and the rules on the sites.
type Model = (Solver, Vec<Var<usize>>, Vec<ConstraintId>);

fn model(is_grouped: bool) -> Result<Model, Error> {
    let mut solver = Solver::new();
    model! { solver =>
        var site[CUSTOMERS] in 0..SITES;
        let served = group((0..CUSTOMERS).zip(&site));
        rules: for s in 0..SITES {
            let load = if is_grouped { served.of(s).count() } else { count(site.iter().map(|it| it == s)) };
            load <= 50;
            #[pref(1, weight = OPENING)] load == 0;
        }
        for c in 0..CUSTOMERS { #[pref(1)] minimize(site[c].map(|s| cost(c, s))); }
    }
    Ok((solver, site, rules))
}

#[test]
fn each_town_gets_its_best_site() -> Result<(), Error> {
    let (mut solver, site, _) = model(true)?;
    solver.start_from((0..CUSTOMERS).map(|c| (site[c], 5 * (c % TOWNS))))?;
    solver.set_work_limit(12_000_000);
    let best = (0..CUSTOMERS).map(|c| 5 * (c % TOWNS) + 2);
    assert_eq!(solver.solve()?.values(&site), Vec::from_iter(best));
    assert_eq!(solver.statistics().expanded_terms, 0);
    Ok(())
}

#[test]
fn a_term_for_each_customer_and_site_is_pointed_out() -> Result<(), Error> {
    let (mut solver, _, rules) = model(false)?;
    assert!(solver.statistics().expanded_terms >= (CUSTOMERS * SITES) as u64);
    solver.set_work_limit(2_000_000);
    let plan = solver.solve()?;
    assert!(
        solver.report(&plan)?.to_string().contains("terms for an item in a place; with `group`")
    );
    solver.remove_all(&rules)?;
    assert_eq!(solver.statistics().expanded_terms, 0);

    model! { solver =>
        var is_at[CUSTOMERS][SITES]: bool;
        for flags in &is_at { count(flags) == 1; }
    }
    assert_eq!(solver.statistics().expanded_terms, (CUSTOMERS * SITES) as u64);
    Ok(())
}
