//! Seats wedding guests at tables, and seats them again after a quarrel.

use decorum::prelude::*;
use std::collections::HashMap;

#[derive(Debug, PartialEq)]
struct Table {
    name: &'static str,
    seats: usize,
    near_band: bool,
}

struct Guest {
    name: &'static str,
    age: u8,
}

#[test]
fn guests_are_seated_again_after_a_quarrel() -> Result<(), decorum::Error> {
    let tables = [("Rose", 2, false), ("Lily", 3, true), ("Iris", 2, false)]
        .map(|(name, seats, near_band)| Table { name, seats, near_band });
    let guests = [("Ann", 81), ("Bob", 79), ("Cy", 35), ("Di", 33), ("Ed", 6), ("Flo", 40)]
        .map(|(name, age)| Guest { name, age });
    let friends = [("Ann", "Bob", 5), ("Cy", "Di", 4), ("Di", "Flo", 3), ("Ann", "Ed", 2)];
    let mut solver = Solver::new();
    model! { solver =>
        #[name("{}", guest.name)]
        var seat[guest in &guests] in &tables;
        let of: HashMap<_, _> = guests.iter().map(|g| g.name).zip(&seat).collect();
        for table in &tables {
            #[name("{} seats {}", table.name, table.seats)]
            seat.iter().filter(|s| **s == table).count() <= table.seats;
        }
        for (guest, seat) in guests.iter().zip(&seat) {
            if guest.age > 70 {
                !seat.near_band;
            }
        }
        minded: ["Cy", "Di"].iter().any(|parent| of[parent] == of["Ed"]);
        together: for (a, b, weight) in friends {
            #[pref(1, weight = weight)]
            #[name("{a} sits with {b}")]
            of[a] == of[b];
        }
    }
    let best = |quarrel: bool| {
        let plans = (0..729).map(|n| [1, 3, 9, 27, 81, 243].map(|d| n / d % 3));
        let at = |name| guests.iter().position(|g| g.name == name).unwrap();
        plans
            .filter(|p| (0..3).all(|t| p.iter().filter(|&&s| s == t).count() <= tables[t].seats))
            .filter(|p| p[0] != 1 && p[1] != 1 && (p[4] == p[2] || p[4] == p[3]))
            .filter(|p| !quarrel || p[2] != p[3])
            .map(|p| friends.iter().filter(|f| p[at(f.0)] != p[at(f.1)]).map(|f| f.2).sum::<i32>())
            .min()
    };
    let cost = |plan: &Solution| {
        let apart = friends.iter().filter(|f| plan.value(of[f.0]) != plan.value(of[f.1]));
        Some(apart.map(|f| f.2).sum::<i32>())
    };
    let plan = solver.solve()?;
    assert_eq!(cost(&plan), best(false));

    model! { solver =>
        quarrel: of["Cy"] != of["Di"];
        #[pref(2)] minimize(seat.iter().filter(|s| *s != plan.value(*s)).count());
    }
    let new_plan = solver.solve()?;
    assert_eq!(cost(&new_plan), best(true));
    assert_eq!(solver.why(together[1])?.constraints(), [quarrel]);
    assert!(solver.diff(&plan, &new_plan)?.to_string().contains("relaxed Cy sits with Di"));
    Ok(())
}
