//! Chooses package versions, and says why one is held back.

use decorum::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Version(u32, u32);

fn compatible(major: u32, minor: u32) -> Range<Version> {
    Version(major, minor)..Version(major + 1, 0)
}

#[test]
fn an_advisory_holds_a_package_back() -> Result<(), decorum::Error> {
    let index = BTreeMap::from([
        ("web", vec![Version(1, 0), Version(1, 4), Version(2, 0)]),
        ("tls", vec![Version(1, 1), Version(1, 2), Version(2, 0)]),
        ("log", vec![Version(1, 0), Version(1, 3)]),
    ]);
    let needs = [
        ("web", Version(1, 0), "log", compatible(1, 0)),
        ("web", Version(1, 4), "tls", compatible(1, 2)),
        ("web", Version(2, 0), "tls", compatible(2, 0)),
        ("tls", Version(2, 0), "log", compatible(1, 3)),
    ];
    let mut solver = Solver::new();
    let mut chosen = BTreeMap::new();
    model! { solver =>
        for (&name, versions) in &index {
            #[name("{name}")]
            var version in versions.iter().copied().map(Some).chain([None]);
            chosen.insert(name, version);
        }
        root: chosen["web"].is_some();
        for (name, version, dependency, range) in &needs {
            #[name("{name} {version:?} needs {dependency}")]
            if chosen[name] == Some(*version) {
                chosen[dependency].is_some_and(|v| range.contains(&v));
            }
        }
        #[pref(1)] newest: chosen["web"] == index["web"].last().copied();
        #[pref(2)] maximize(chosen["web"].map(|version| match version {
            Some(Version(major, minor)) => major * 100 + minor,
            None => 0,
        }));
        #[pref(3)] minimize(chosen.values().filter(|v| v.is_some()).count());
    }
    let lock = |plan: &Solution| -> BTreeMap<_, _> {
        chosen.iter().filter_map(|(&name, v)| Some((name, plan.value(v)?))).collect()
    };
    let closed = |lock: &BTreeMap<&str, Version>| {
        let mut active = needs.iter().filter(|n| lock.get(n.0) == Some(&n.1));
        active.all(|n| lock.get(n.2).is_some_and(|v| n.3.contains(v)))
    };
    let plan = solver.solve()?;
    assert!(closed(&lock(&plan)));
    assert_eq!(lock(&plan)["web"], Version(2, 0));

    model! { solver => advisory: chosen["log"] != Some(Version(1, 3)); }
    let new_plan = solver.solve()?;
    assert!(closed(&lock(&new_plan)));
    assert_eq!(lock(&new_plan), [("web", Version(1, 4)), ("tls", Version(1, 2))].into());
    assert!(solver.why(newest)?.constraints().contains(&advisory));
    assert!(solver.report(&new_plan)?.to_string().contains("web Version(2, 0) needs tls"));
    assert!(solver.diff(&plan, &new_plan)?.to_string().contains("relaxed newest"));
    Ok(())
}
