//! An expansion has no `#[allow]`, and needs none.

#![forbid(
    unreachable_code,
    unused,
    clippy::all,
    clippy::pedantic,
    clippy::diverging_sub_expression
)]

use std::sync::Mutex;

use decorum::prelude::*;

fn fail(what: &str) -> ! {
    panic!("{what}")
}

#[test]
fn every_form_compiles_where_lints_are_forbidden() -> Result<(), decorum::Error> {
    let (sizes, shared) = ([[1, 2], [3, 4]], Mutex::new(Solver::new()));
    let (limit, mut last) = (3, 0);
    model! { shared.lock().unwrap() =>
        var x[2] in 0..2_usize;
        var word in ["up", "down"];
        all_different(&x);
        none: for _ in 0..last {}
        if limit > 5 { fail("too high"); } else { last = limit - 1; }
        if limit > 6 { panic!("far too high"); } else { word != "up"; }
        let step = if limit > 0 { last } else { fail("too low") };
        match limit { 0 => fail("zero"), _ => sizes[x[0]][x[1]] > step }
        match x[0] { 0 => x[1] == 0, _ => sizes[0].contains(&limit) || (0..3).contains(&x[1]) }
        x.iter().filter(|it| *it == 1).count() == match word { "up" => 0, _ => 1 };
    }
    assert_eq!(shared.lock().unwrap().solve()?.values(&x), [1, 0]);
    assert!(none.is_empty());
    Ok(())
}
