//! Plans five dinners within a budget and the time there is to cook.

use decorum::prelude::*;
use std::time::Duration;

#[derive(Debug, PartialEq)]
enum Kind {
    Vegetarian,
    Fish,
    Meat { red: bool },
}

#[derive(Debug, PartialEq)]
struct Recipe {
    name: String,
    kind: Kind,
    time: Duration,
    cents: u32,
}

#[test]
fn dinners_fit_the_evenings() -> Result<(), decorum::Error> {
    let recipes = [
        ("dal", Kind::Vegetarian, 40, 300),
        ("omelette", Kind::Vegetarian, 10, 350),
        ("salmon", Kind::Fish, 25, 1100),
        ("stew", Kind::Meat { red: true }, 90, 700),
        ("chicken", Kind::Meat { red: false }, 35, 800),
    ]
    .map(|(name, kind, minutes, cents)| Recipe {
        name: name.into(),
        kind,
        time: Duration::from_secs(60 * minutes),
        cents,
    });
    let free = [20, 30, 45, 20, 120].map(|minutes| Duration::from_secs(60 * minutes));
    let mut solver = Solver::new();
    model! { solver =>
        var dinner[free.len()] in &recipes;
        for (meal, limit) in dinner.iter().zip(free) {
            #[pref(2, weight = meal.time.as_secs() / 60 - limit.as_secs() / 60)]
            meal.time <= limit;
        }
        for pair in dinner.windows(2) {
            pair[0].kind != pair[1].kind;
        }
        fish: dinner.iter().any(|d| d.kind == Kind::Fish);
        red: dinner.iter().filter(|d| matches!(d.kind, Kind::Meat { red: true })).count() == 1;
        sum(dinner.iter().map(|d| d.time.as_secs())) <= 200 * 60;
        let bill = dinner.iter().map(|d| d.cents).sum::<u32>();
        #[pref(1)] budget: bill <= 3000;
        #[pref(3)] minimize(bill);
    }
    let cost = |week: &[&Recipe]| {
        let bill: u32 = week.iter().map(|r| r.cents).sum();
        let late: Duration = week.iter().zip(free).map(|(r, f)| r.time.saturating_sub(f)).sum();
        (bill > 3000, late, bill)
    };
    let allowed = |week: &[&Recipe]| {
        week.windows(2).all(|p| p[0].kind != p[1].kind)
            && week.iter().any(|r| r.kind == Kind::Fish)
            && week.iter().filter(|r| r.kind == Kind::Meat { red: true }).count() == 1
            && week.iter().map(|r| r.time).sum::<Duration>() <= Duration::from_secs(60 * 200)
    };
    let weeks = || (0..3125).map(|n| [1, 5, 25, 125, 625].map(|d| &recipes[n / d % 5]));
    let plan = solver.solve()?;
    assert!(allowed(&plan.values(&dinner)));
    let best = weeks().filter(|w| allowed(w)).map(|w| cost(&w)).min();
    assert_eq!(Some(cost(&plan.values(&dinner))), best);

    model! { solver => dinner[0].name == "stew"; }
    let new_plan = solver.solve()?;
    let best = weeks().filter(|w| allowed(w) && w[0].name == "stew").map(|w| cost(&w)).min();
    assert_eq!(Some(cost(&new_plan.values(&dinner))), best);
    assert!(solver.why(budget)?.constraints().contains(&fish));
    Ok(())
}
